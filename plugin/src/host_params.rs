//! The parameter table, as the framework's parameters.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering};

use klattice_core::instrument::PER_NOTE_PARAMS;
use klattice_core::params::{Param, Patch, Scale};
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr,
};
use nice_plug_egui::RepaintNotifier;

use crate::project::{Loads, Project};

/// A parameter's value in a new plugin, which is also the default that hosts and the editor show.
pub fn starting_value(param: Param, is_effect: bool) -> f32 {
    match param {
        Param::Copy => is_effect.into(),
        Param::Human => 1.0,
        Param::HumanPhrasing | Param::HumanArticulation => 100.0,
        _ => param.spec().default,
    }
}

/// Ardour knows a saved parameter and its lane by their place in the list, so that of a removed one
/// stays taken. Each is the ID and the name of a hidden parameter, and the parameter after it.
const UNUSED: [(&str, &str, Param); 2] =
    [("unused_1", "Unused 1", Param::MpeTimbreCentred), ("unused_2", "Unused 2", Param::Human)];

/// A place in the list that hosts see.
#[derive(Clone, Copy)]
pub(crate) enum Listed {
    Param(Param),
    Unused(usize),
}

impl Listed {
    pub const COUNT: usize = Param::COUNT + UNUSED.len();

    pub fn all() -> impl Iterator<Item = Self> {
        Param::all().flat_map(|param| {
            let before = UNUSED.iter().position(|unused| unused.2 == param);
            before.map(Self::Unused).into_iter().chain([Self::Param(param)])
        })
    }

    pub fn is_choice(self) -> bool {
        matches!(self, Self::Param(param) if matches!(param.spec().scale, Scale::Choice(_)))
    }
}

/// A bit for each parameter that the audio thread has yet to read.
type Changed = [AtomicU64; Param::COUNT.div_ceil(64)];

pub(crate) enum HostParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// All that a host saves: the parameters, and the rest of the project.
pub(crate) struct HostParams {
    /// Never resized, so that the pointers handed to the framework stay valid.
    pub params: Box<[HostParam]>,
    unused: Box<[BoolParam]>,
    pub defaults: Patch,
    /// The bits of the host's offset along each travel. The framework's own modulation would show
    /// in the value that hosts read, and lose a change of that value at the end of a range.
    modulation: [AtomicU32; Param::COUNT],
    changed: Arc<Changed>,
    pub project: Arc<Project>,
    pub loads: Loads,
}

impl HostParams {
    pub fn new(defaults: &Patch) -> Self {
        let changed = Arc::new([const { AtomicU64::new(0) }; _]);
        let project = Project::new();
        let declare = |param| declare(param, defaults[param], &changed, project.repaint.clone());
        let (params, modulation) =
            (Param::all().map(declare).collect(), [const { AtomicU32::new(0) }; _]);
        let unused = UNUSED.map(|(_, name, _)| BoolParam::new(name, false).hide()).into();
        let (loads, defaults) = (Loads::new(defaults), defaults.clone());
        Self { params, unused, defaults, modulation, changed, project, loads }
    }

    /// The ID, the pointer and the group.
    pub fn entry(&self, listed: Listed) -> (&'static str, ParamPtr, &'static str) {
        match listed {
            Listed::Param(param) => {
                (param.spec().id, self.pointer(param), param.spec().group.name())
            }
            Listed::Unused(index) => {
                let (id, _, next) = UNUSED[index];
                (id, self.unused[index].as_ptr(), next.spec().group.name())
            }
        }
    }

    pub fn pointer(&self, param: Param) -> ParamPtr {
        match &self.params[param as usize] {
            HostParam::Float(param) => param.as_ptr(),
            HostParam::Int(param) => param.as_ptr(),
            HostParam::Bool(param) => param.as_ptr(),
        }
    }

    /// Hands the framework's parameter to `visitor`.
    pub fn visit<R>(&self, param: Param, visitor: impl Visitor<R>) -> R {
        match &self.params[param as usize] {
            HostParam::Float(param) => visitor.visit(param),
            HostParam::Int(param) => visitor.visit(param),
            HostParam::Bool(param) => visitor.visit(param),
        }
    }

    /// The value, with the host's modulation.
    pub fn value(&self, param: Param) -> f32 {
        let (spec, setting) = (param.spec(), self.setting(param));
        match self.modulation(param) {
            0.0 => setting,
            offset => spec.denormalize(spec.normalize(setting) + offset),
        }
    }

    /// The host's offset along the travel.
    pub fn modulation(&self, param: Param) -> f32 {
        f32::from_bits(self.modulation[param as usize].load(Ordering::Relaxed))
    }

    pub fn modulate(&self, param: Param, offset: f32) {
        self.modulation[param as usize].store(offset.to_bits(), Ordering::Relaxed);
        mark(&self.changed, param);
    }

    /// The value as the user set it, without the host's modulation.
    pub fn setting(&self, param: Param) -> f32 {
        match &self.params[param as usize] {
            HostParam::Float(param) => param.value(),
            HostParam::Int(param) => param.value() as f32,
            HostParam::Bool(param) => f32::from(param.value()),
        }
    }

    /// Where the setting is on its travel.
    pub fn normalized(&self, param: Param) -> f32 {
        match &self.params[param as usize] {
            HostParam::Float(param) => param.unmodulated_normalized_value(),
            _ => param.spec().normalize(self.setting(param)),
        }
    }

    pub fn patch(&self) -> Patch {
        Patch::default().with(Param::all().map(|param| (param, self.value(param))))
    }

    /// The same without the host's modulation.
    pub fn settings(&self) -> Patch {
        Patch::default().with(Param::all().map(|param| (param, self.setting(param))))
    }

    /// Hands over each parameter that has changed since the last call. For the audio thread only.
    pub fn take_changes(&self, mut apply: impl FnMut(Param, f32)) {
        for (word, params) in self.changed.iter().zip(Param::ALL.chunks(64)) {
            if word.load(Ordering::Relaxed) == 0 {
                continue;
            }
            let mut bits = word.swap(0, Ordering::Acquire);
            while let Some(&param) = params.get(bits.trailing_zeros() as usize) {
                apply(param, self.value(param));
                bits &= bits - 1;
            }
        }
    }
}

impl Drop for HostParams {
    fn drop(&mut self) {
        self.project.worker.stop();
    }
}

/// Work on a framework parameter of any type.
pub(crate) trait Visitor<R> {
    fn visit(self, param: &impl nice_plug::prelude::Param) -> R;
}

fn mark(changed: &Changed, param: Param) {
    changed[param as usize / 64].fetch_or(1 << (param as usize % 64), Ordering::Release);
}

fn declare(
    param: Param,
    default: f32,
    changed: &Arc<Changed>,
    repaint: RepaintNotifier,
) -> HostParam {
    let (spec, changed) = (param.spec(), Arc::clone(changed));
    let mark = move || {
        mark(&changed, param);
        // The framework does not know of the changes that the shim makes.
        repaint.request_repaint();
    };
    // The framework joins value and unit with nothing between.
    let unit = match spec.unit {
        "Hz" => " Hz",
        "dB" => " dB",
        "ms" => " ms",
        "st" => " st",
        "ct" => " ct",
        unit => unit,
    };
    if spec.scale == Scale::Switch {
        let switch = BoolParam::new(spec.name, default > 0.0)
            .with_string_to_value(Arc::new(|text| spec.parse(text).map(|value| value > 0.0)))
            .with_callback(Arc::new(move |_| mark()));
        return HostParam::Bool(if param == Param::Bypass { switch.make_bypass() } else { switch });
    }
    if spec.is_stepped() {
        let range = IntRange::Linear { min: spec.min as i32, max: spec.max as i32 };
        return HostParam::Int(
            IntParam::new(spec.name, default as i32, range)
                .with_unit(unit)
                .with_value_to_string(Arc::new(|value| spec.format_bare(value as f32)))
                .with_string_to_value(Arc::new(|text| {
                    spec.parse(text).map(|value| spec.constrain(value) as i32)
                }))
                .with_callback(Arc::new(move |_| mark())),
        );
    }
    let range = match spec.scale {
        Scale::Centred(_) => {
            FloatRange::Skewed { min: spec.min, max: spec.max, factor: spec.skew() }
        }
        _ => FloatRange::Linear { min: spec.min, max: spec.max },
    };
    let knob = FloatParam::new(spec.name, default, range)
        .with_unit(unit)
        .with_value_to_string(Arc::new(|value| spec.format_bare(value)))
        .with_string_to_value(Arc::new(|text| spec.parse(text)))
        .with_callback(Arc::new(move |_| mark()));
    HostParam::Float(match PER_NOTE_PARAMS.iter().position(|&per_note| per_note == param) {
        Some(id) => knob.with_poly_modulation_id(id as u32),
        None => knob,
    })
}
