//! What `klattice/__init__.py` calls. Arrays cross as bytes, and the work is done without the interpreter's lock.

use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use klattice_cli::scripting::{self, Cell, Input, Report};
use klattice_core::formats::audio::Audio;
use klattice_core::grid::{self, MAX_DURATION_S, TierId};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

/// Interleaved 32-bit floats, the number of channels and the sample rate.
type Samples = (Vec<u8>, u16, u32);

#[derive(Default)]
struct Messages(Mutex<Vec<(String, String)>>);

impl Report for Messages {
    fn tell(&self, kind: &str, text: &str) {
        self.0.lock().into_iter().for_each(|mut it| it.push((kind.into(), text.into())));
    }
}

/// A file that cannot be opened raises the `OSError` for its cause, and all else a `ValueError`.
fn run<T: Send>(py: Python, work: impl FnOnce(&Messages) -> Result<T> + Send) -> PyResult<T> {
    let messages = Messages::default();
    let result = py.detach(|| work(&messages));
    for message in messages.0.into_inner().unwrap_or_default() {
        py.import("klattice._arrays")?.call_method1("tell", message)?;
    }
    result.map_err(|error| match error.downcast_ref::<std::io::Error>() {
        Some(cause) => std::io::Error::new(cause.kind(), format!("{error:#}")).into(),
        None => PyValueError::new_err(format!("{error:#}")),
    })
}

fn audio((floats, channels, rate_hz): &Samples) -> Result<Audio> {
    scripting::audio_of(floats, *channels, *rate_hz)
}

fn singles(py: Python, values: &[f32]) -> Py<PyByteArray> {
    PyByteArray::new(py, &Vec::from_iter(values.iter().flat_map(|it| it.to_le_bytes()))).unbind()
}

fn doubles(py: Python, values: impl IntoIterator<Item = f64>) -> Py<PyByteArray> {
    PyByteArray::new(py, &Vec::from_iter(values.into_iter().flat_map(f64::to_le_bytes))).unbind()
}

/// It never changes, so threads can share it.
#[pyclass(frozen)]
struct Grid(grid::Grid);

#[pymethods]
impl Grid {
    /// Each tier is its name, and its times and values in turn as 64-bit floats.
    #[new]
    fn new(
        py: Python,
        base: Option<&Self>,
        span_s: (f64, f64),
        tiers: Vec<(String, Vec<u8>)>,
    ) -> PyResult<Self> {
        run(py, |_| {
            let (start_s, end_s) = span_s;
            let is_span = start_s < end_s && start_s.abs().max(end_s - start_s) <= MAX_DURATION_S;
            ensure!(is_span, "a grid ends after it starts, and within {MAX_DURATION_S} s");
            let mut grid = base.map_or(grid::Grid::new(0.0, 1.0), |it| it.0.clone());
            (grid.start_s, grid.end_s) = span_s;
            for (name, bytes) in tiers {
                let id =
                    TierId::parse(&name).with_context(|| format!("there is no tier {name:?}"))?;
                let numbers =
                    Vec::from_iter(bytes.as_chunks().0.iter().map(|&it| f64::from_le_bytes(it)));
                let points = numbers.as_chunks().0.iter().map(|&[time_s, value]| (time_s, value));
                *grid.tier_mut(id) = klattice_core::formats::checked_tier(id, points)?;
            }
            Ok(Self(grid))
        })
    }

    fn span(&self) -> (f64, f64) {
        (self.0.start_s, self.0.end_s)
    }

    fn tiers(&self, py: Python) -> Vec<(String, Py<PyByteArray>)> {
        let numbers = |tier: &grid::Tier| {
            doubles(py, tier.points().iter().flat_map(|it| [it.time_s, it.value]))
        };
        self.0.tiers().map(|(id, tier)| (id.to_string(), numbers(tier))).collect()
    }

    fn render(&self, py: Python, flags: Vec<String>) -> PyResult<Py<PyByteArray>> {
        Ok(singles(py, &run(py, |report| scripting::render(&self.0, &flags, report))?))
    }

    fn edit(&self, py: Python, flags: Vec<String>) -> PyResult<Self> {
        run(py, |report| scripting::edit(&self.0, &flags, report)).map(Self)
    }

    fn for_cascade(&self, py: Python) -> PyResult<Self> {
        run(py, |_| {
            ensure!(
                klattice_core::copy::is_anchored(&self.0),
                "this is no copy for the parallel model"
            );
            Ok(Self(klattice_core::copy::for_cascade(&self.0)?))
        })
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        run(py, |_| scripting::save_grid(&self.0, &path))
    }
}

#[derive(FromPyObject)]
enum End {
    Grid(Py<Grid>),
    Samples(Samples),
}

#[pyfunction]
fn read_audio(py: Python, path: PathBuf) -> PyResult<(Py<PyByteArray>, u32)> {
    let audio = run(py, |_| scripting::read_audio(&path))?;
    Ok((singles(py, &audio.samples), audio.rate_hz))
}

#[pyfunction]
fn write_audio(py: Python, path: PathBuf, samples: Samples) -> PyResult<()> {
    run(py, |_| scripting::write_audio(&path, &samples.0, samples.1, samples.2))
}

#[pyfunction]
fn read(py: Python, path: PathBuf) -> PyResult<Grid> {
    run(py, |report| scripting::read_grid(&path, report)).map(Grid)
}

#[pyfunction]
fn track(
    py: Python,
    samples: Samples,
    flags: Vec<String>,
) -> PyResult<Vec<(String, Py<PyByteArray>)>> {
    let columns = run(py, |_| scripting::track(&audio(&samples)?, &flags))?;
    Ok(columns.into_iter().map(|(name, values)| (name, doubles(py, values))).collect())
}

#[pyfunction]
fn measure(
    py: Python,
    paths: Vec<PathBuf>,
    flags: Vec<String>,
) -> PyResult<Vec<(String, Vec<Py<PyAny>>)>> {
    let table = run(py, |report| scripting::measure(&paths, &flags, report))?;
    let cell = |cell| match cell {
        Cell::Text(text) => text.into_py_any(py),
        Cell::Number(number) => number.unwrap_or(f64::NAN).into_py_any(py),
    };
    table
        .into_iter()
        .map(|(name, cells)| Ok((name, cells.into_iter().map(cell).collect::<PyResult<_>>()?)))
        .collect()
}

#[pyfunction]
fn copy(py: Python, samples: Samples, is_live: bool, settings: Vec<String>) -> PyResult<Grid> {
    run(py, |_| scripting::copy(&audio(&samples)?, is_live, &settings)).map(Grid)
}

type Step = (Py<PyByteArray>, Grid);

#[pyfunction]
fn morph(py: Python, from: End, to: End, flags: Vec<String>) -> PyResult<(Vec<Step>, u32, String)> {
    let input = |end: &End| match end {
        End::Grid(grid) => Ok(Input::Grid(grid.get().0.clone())),
        End::Samples(samples) => audio(samples).map(Input::Recording),
    };
    let (steps, rate_hz, table) =
        run(py, |_| scripting::morph([input(&from)?, input(&to)?], &flags))?;
    Ok((
        steps.into_iter().map(|(sound, grid)| (singles(py, &sound), Grid(grid))).collect(),
        rate_hz,
        table,
    ))
}

#[pyfunction]
fn sing(py: Python, song: PathBuf, flags: Vec<String>) -> PyResult<Py<PyByteArray>> {
    Ok(singles(py, &run(py, |report| scripting::sing(&song, &flags, report))?))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{Grid, copy, measure, morph, read, read_audio, sing, track, write_audio};
}
