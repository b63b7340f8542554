//! The fit's constants that are tuned by search: `eval/train/fit.py` writes them to `tuned.in`.

macro_rules! tuned {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        pub(super) struct Tuned {
            $($(#[$doc])* pub $name: f32,)*
        }

        /// The shipped values, changed by `KLATTICE_TUNED="name=value name=value"`.
        #[cfg(feature = "training")]
        fn on_trial() -> Tuned {
            let mut tuned = SHIPPED;
            for word in std::env::var("KLATTICE_TUNED").unwrap_or_default().split_whitespace() {
                match word.split_once('=').map(|(name, value)| (name, value.parse())) {
                    $(Some((stringify!($name), Ok(value))) => tuned.$name = value,)*
                    _ => panic!("{word} does not set a tuned constant"),
                }
            }
            tuned
        }
    };
}

tuned! {
    /// A voiced window reaches this many periods to each side, which just parts the harmonics.
    reach_periods,
    /// The least that a voiced window reaches, and what an unvoiced one does.
    voiced_reach_s,
    unvoiced_reach_s,
    /// How far the level goes from that of the whole window towards that of the period at hand.
    sharpening,
    /// The factor on the pitch's correction, since leakage between harmonics flattens its slope.
    pitch_correction,

    /// The tracker's likelihood of voicing that is enough for a while: in any sound, and in a low
    /// one that is within this depth of the loudest.
    doubtful_voicing,
    least_voicing,
    loud_depth_db,
    /// After this many doubtful hops, less two for each sure one, the voice counts as a whisper.
    patience_hops,
    /// Above this likelihood the tracker's best guess is the pitch, and below it the last sure one.
    guiding_voicing,

    /// What the spectrum weighs against the priors, for the faintest sound and for a prominent one.
    /// Faint sound so moves the tiers slowly, which keeps them calm between the words.
    faint_evidence,
    evidence,
    /// The factor on that in noise, whose spectrum is less certain.
    unvoiced_evidence,
    /// The weights of the points fall above this.
    treble_corner_hz,
    /// A point's weight grows as these powers of its density, and of its part of what masks it.
    loudness_power,
    masking_power,
    /// The weight of a point between two harmonics, against one on a harmonic.
    between_weight,

    /// Breathiness over the most that leaves no low band too noisy.
    breathiness_gain,
    /// Frication starts to make a voice's breath at this part of where it makes all of it.
    breath_start,
    /// How far the tract of a voice makes up for what the frication misses, from 0 to 1.
    making_up,
    /// In a hiss, frication takes over from the tract between these frequencies.
    handover_from_hz,
    handover_to_hz,
    /// Below that, the part of the hiss that it still aims at.
    least_frication,
    /// In any sound it has taken over by here: unvoiced, and voiced.
    air_hz,
    voiced_air_hz,

    /// The evidence for the frication's fit, over the tract's: voiced, and unvoiced.
    breath_evidence,
    frication_evidence,
    /// A point's weight there grows as these powers of its density, and of frication's share of it.
    frication_loudness_power,
    frication_share_power,
    /// Formants leak at least this part of their peak, and aiming lower would only bend the peak.
    frication_depth,
    /// The usual frication formants are evenly spread between these, in the logarithm of frequency
    /// plus a corner. They have this bandwidth over their frequency.
    frication_lowest_hz,
    frication_highest_hz,
    frication_corner_hz,
    frication_width,
    /// The weights of their priors.
    frication_frequency_prior_weight,
    frication_bandwidth_prior_weight,
    frication_amplitude_prior_weight,
    frication_frequency_continuity_weight,
    frication_bandwidth_continuity_weight,
    frication_amplitude_continuity_weight,
    frication_power_weight,

    /// The weights of the tract's priors.
    high_frequency_prior_weight,
    high_frequency_continuity_weight,
    low_frequency_prior_weight,
    filler_frequency_continuity_weight,
    bandwidth_prior_weight,
    amplitude_prior_weight,
    bandwidth_continuity_weight,
    amplitude_continuity_weight,
    tilt_prior_weight,
    tilt_continuity_weight,
    open_phase_prior_weight,
    open_phase_continuity_weight,
    /// The factors on both weights of a formant in which the tracker has no confidence.
    doubtful_prior_factor,
    doubtful_continuity_factor,
    /// The usual F8, where the input reaches that high.
    top_formant_hz,
    /// No formant is narrower than this part of the pitch, or it could hide between two harmonics.
    least_width,
    /// The factor on the usual bandwidths of F5 to F8.
    high_width,
    /// How far F4 to F8, and the three extra formants, may stray.
    high_reach,
    extra_reach,
    /// The usual frequencies of those three. The last is a part of the usual F8.
    first_extra_hz,
    second_extra_hz,
    top_extra_ratio,
    /// The weight of a formant's power penalty: one of F4 to F8, or an extra one.
    high_power_weight,
    extra_power_weight,
    /// The cost of the longest step, which keeps steps short where the spectrum says little.
    damping,
}

const SHIPPED: Tuned = include!("tuned.in");

#[cfg(not(feature = "training"))]
pub(super) static TUNED: Tuned = SHIPPED;
#[cfg(feature = "training")]
pub(super) static TUNED: std::sync::LazyLock<Tuned> = std::sync::LazyLock::new(on_trial);
