//! The one table of tiers and controls, in the order that hosts list them.
//!
//! IDs, ranges and scales are stored in users' projects: add rows, and never change those.

use super::choices::{
    ClipMode, ClipModel, ClipPitch, InputChannel, LFO_LENGTHS, LaneSet, PitchSource, VoiceMode,
    names_of,
};
use super::declare::{
    amplitude, anchor, bandwidth, choice, colour, delta, fader, formant_shift, frequency, gain,
    harmony_level, harmony_pan, harmony_steps, harmony_tract_size, human, knob, lane, level,
    scale_note, switch, time,
};
use super::scales::{KEY_NAMES, SCALES};
use super::spec::Group::{
    self, Clip, Coupling, Lanes, Output, Phonation, Playing, Recording, VocalTract, Vowel,
};
use super::spec::{Scale, Spec};
use super::vowels;
use crate::grid::Bank::{self, NasalAnti, Oral, Tracheal, TrachealAnti};
use crate::grid::{Aspect, TierId};

macro_rules! parameters {
    ($($variant:ident, $id:literal, $name:literal: $spec:expr;)*) => {
        /// A tier or control of the live instrument. [`Param::spec`] describes it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Param {
            $(#[doc = $name] $variant,)*
        }

        impl Param {
            /// Every parameter. `param as usize` is its place here.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }

        pub(super) static SPECS: [Spec; Param::ALL.len()] = [$($spec.named($id, $name),)*];
    };
}

/// The lowest, middle and highest value of each formant that has an anchor.
const F1_HZ: [f32; 3] = [80.0, 500.0, 2000.0];
const F2_HZ: [f32; 3] = [250.0, 1400.0, 5000.0];
const F3_HZ: [f32; 3] = [600.0, 2500.0, 7000.0];

parameters! {
    // The lanes that people want most.
    F1, "f1", "F1": frequency(Oral, 1, F1_HZ, 700.0);
    F2, "f2", "F2": frequency(Oral, 2, F2_HZ, 1150.0);
    F3, "f3", "F3": frequency(Oral, 3, F3_HZ, 2700.0);
    Pitch, "pitch", "Pitch": knob(Phonation, 120.0, "Pitch of the voice that sounds without a note (see Drone).").range(20.0, 2000.0, "Hz").centred(220.0).plays(TierId::Pitch);
    VoicingAmplitude, "voicing_amplitude", "Voicing Amplitude": level(Phonation, TierId::VoicingAmplitude, 90.0, "Level of the glottal pulses. The minimum is off.");
    Copy, "copy", "Copy": switch(Group::Copy, false, "Sings the input back from its tracked tiers.");
    WriteAutomation, "write_automation", "Write Automation": switch(Recording, false, "Writes the tracked tiers into the host's automation lanes.");
    Drone, "drone", "Drone": switch(Playing, false, "Sounds a voice at Pitch while no note is held. Recorded lanes switch it for you.");
    Model, "model", "Model": choice(VocalTract, &["Cascade", "Parallel"], "Formants in series, where levels follow from the frequencies, or side by side with an amplitude each.").smoothed(20.0);
    OutputGain, "output_gain", "Output Gain": knob(Output, 0.0, "Gain before the safety limiter. The minimum is off.").range(-60.0, 24.0, "dB");

    // Phonation.
    OpenPhase, "open_phase", "Open Phase": knob(Phonation, 0.7, "The part of each period that the glottis is open: low is pressed, high is soft.").range(0.05, 1.0, "").plays(TierId::OpenPhase);
    SpectralTilt, "spectral_tilt", "Spectral Tilt": knob(Phonation, 0.0, "Extra loss at 3 kHz: higher is darker.").range(0.0, 60.0, "dB").plays(TierId::SpectralTilt);
    BreathinessAmplitude, "breathiness_amplitude", "Breathiness Amplitude": level(Phonation, TierId::BreathinessAmplitude, 60.0, "Noise that pulses with the voice. The minimum is off.");
    AspirationAmplitude, "aspiration_amplitude", "Aspiration Amplitude": level(Phonation, TierId::AspirationAmplitude, 0.0, "Steady noise at the glottis, as in a whisper. The minimum is off.");
    FricationAmplitude, "frication_amplitude", "Frication Amplitude": level(Group::Frication, TierId::FricationAmplitude, 0.0, "Hiss, as in s and f. The minimum is off.");
    Flutter, "flutter", "Flutter": knob(Phonation, 0.1, "Slow, irregular wander of the pitch.").plays(TierId::Flutter);
    DoublePulsing, "double_pulsing", "Double Pulsing": knob(Phonation, 0.0, "Delays and weakens every other pulse, for creak and growl.").plays(TierId::DoublePulsing);
    CollisionPhase, "collision_phase", "Collision Phase": knob(Phonation, 0.0, "Softens the closure of the glottis.").range(0.0, 0.5, "").centred(0.08).plays(TierId::CollisionPhase);
    Power1, "power1", "Power 1": knob(Phonation, 3.0, "Lower power of the pulse shape: higher opens the glottis later.").range(1.0, 15.0, "").centred(4.0).plays(TierId::Power1);
    Power2, "power2", "Power 2": knob(Phonation, 4.0, "Higher power of the pulse shape. It is kept above Power 1.").range(1.1, 16.0, "").centred(5.0).plays(TierId::Power2);

    // Vocal tract.
    F4, "f4", "F4": frequency(Oral, 4, [1000.0, 3500.0, 9000.0], 3400.0);
    F5, "f5", "F5": frequency(Oral, 5, [1500.0, 4500.0, 11000.0], 4100.0);
    F6, "f6", "F6": frequency(Oral, 6, [2000.0, 5500.0, 13000.0], 4900.0);
    F7, "f7", "F7": frequency(Oral, 7, [2500.0, 6500.0, 15000.0], 5800.0);
    F8, "f8", "F8": frequency(Oral, 8, [3000.0, 7500.0, 18000.0], 6800.0);
    B1, "b1", "B1": bandwidth(Oral, 1, 90.0);
    B2, "b2", "B2": bandwidth(Oral, 2, 100.0);
    B3, "b3", "B3": bandwidth(Oral, 3, 130.0);
    B4, "b4", "B4": bandwidth(Oral, 4, 170.0);
    B5, "b5", "B5": bandwidth(Oral, 5, 220.0);
    B6, "b6", "B6": bandwidth(Oral, 6, 300.0);
    B7, "b7", "B7": bandwidth(Oral, 7, 400.0);
    B8, "b8", "B8": bandwidth(Oral, 8, 500.0);
    A1, "a1", "A1": amplitude(Oral, 1, 15.0);
    A2, "a2", "A2": amplitude(Oral, 2, 27.0);
    A3, "a3", "A3": amplitude(Oral, 3, 18.0);
    A4, "a4", "A4": amplitude(Oral, 4, 14.0);
    A5, "a5", "A5": amplitude(Oral, 5, 6.0);
    A6, "a6", "A6": amplitude(Oral, 6, 0.0);
    A7, "a7", "A7": amplitude(Oral, 7, -6.0);
    A8, "a8", "A8": amplitude(Oral, 8, -12.0);

    // Nasal and coupling. Each pair starts out cancelled.
    NasalF1, "nasal_f1", "Nasal F1": frequency(Bank::Nasal, 1, [80.0, 700.0, 6000.0], 270.0);
    NasalB1, "nasal_b1", "Nasal B1": bandwidth(Bank::Nasal, 1, 100.0);
    NasalA1, "nasal_a1", "Nasal A1": amplitude(Bank::Nasal, 1, -60.0);
    NasalAntiF1, "nasal_anti_f1", "Nasal Anti F1": frequency(NasalAnti, 1, [80.0, 700.0, 6000.0], 270.0);
    NasalAntiB1, "nasal_anti_b1", "Nasal Anti B1": bandwidth(NasalAnti, 1, 100.0);
    NasalF2, "nasal_f2", "Nasal F2": frequency(Bank::Nasal, 2, [80.0, 700.0, 6000.0], 1000.0);
    NasalB2, "nasal_b2", "Nasal B2": bandwidth(Bank::Nasal, 2, 200.0);
    NasalA2, "nasal_a2", "Nasal A2": amplitude(Bank::Nasal, 2, -60.0);
    NasalAntiF2, "nasal_anti_f2", "Nasal Anti F2": frequency(NasalAnti, 2, [80.0, 700.0, 6000.0], 1000.0);
    NasalAntiB2, "nasal_anti_b2", "Nasal Anti B2": bandwidth(NasalAnti, 2, 200.0);
    TrachealF1, "tracheal_f1", "Tracheal F1": frequency(Tracheal, 1, [200.0, 1400.0, 6000.0], 1550.0);
    TrachealB1, "tracheal_b1", "Tracheal B1": bandwidth(Tracheal, 1, 200.0);
    TrachealA1, "tracheal_a1", "Tracheal A1": amplitude(Tracheal, 1, -60.0);
    TrachealAntiF1, "tracheal_anti_f1", "Tracheal Anti F1": frequency(TrachealAnti, 1, [200.0, 1400.0, 6000.0], 1550.0);
    TrachealAntiB1, "tracheal_anti_b1", "Tracheal Anti B1": bandwidth(TrachealAnti, 1, 200.0);
    DeltaF1, "delta_f1", "Delta F1": delta(Aspect::Frequency, 1);
    DeltaB1, "delta_b1", "Delta B1": delta(Aspect::Bandwidth, 1);
    DeltaF2, "delta_f2", "Delta F2": delta(Aspect::Frequency, 2);
    DeltaB2, "delta_b2", "Delta B2": delta(Aspect::Bandwidth, 2);

    // Frication. Its formants carry Praat's numbers, where the first never sounds.
    FricationBypass, "frication_bypass", "Frication Bypass": gain(Group::Frication, TierId::FricationBypass, -60.0, "Gain of the hiss that skips the formants. The minimum is off.");
    FricationF2, "frication_f2", "Frication F2": frequency(Bank::Frication, 2, [100.0, 3500.0, 20000.0], 1500.0);
    FricationB2, "frication_b2", "Frication B2": bandwidth(Bank::Frication, 2, 300.0);
    FricationA2, "frication_a2", "Frication A2": amplitude(Bank::Frication, 2, -20.0);
    FricationF3, "frication_f3", "Frication F3": frequency(Bank::Frication, 3, [100.0, 3500.0, 20000.0], 2600.0);
    FricationB3, "frication_b3", "Frication B3": bandwidth(Bank::Frication, 3, 400.0);
    FricationA3, "frication_a3", "Frication A3": amplitude(Bank::Frication, 3, -10.0);
    FricationF4, "frication_f4", "Frication F4": frequency(Bank::Frication, 4, [100.0, 3500.0, 20000.0], 3800.0);
    FricationB4, "frication_b4", "Frication B4": bandwidth(Bank::Frication, 4, 600.0);
    FricationA4, "frication_a4", "Frication A4": amplitude(Bank::Frication, 4, -2.0);
    FricationF5, "frication_f5", "Frication F5": frequency(Bank::Frication, 5, [100.0, 3500.0, 20000.0], 5500.0);
    FricationB5, "frication_b5", "Frication B5": bandwidth(Bank::Frication, 5, 900.0);
    FricationA5, "frication_a5", "Frication A5": amplitude(Bank::Frication, 5, 8.0);
    FricationF6, "frication_f6", "Frication F6": frequency(Bank::Frication, 6, [100.0, 3500.0, 20000.0], 7500.0);
    FricationB6, "frication_b6", "Frication B6": bandwidth(Bank::Frication, 6, 1400.0);
    FricationA6, "frication_a6", "Frication A6": amplitude(Bank::Frication, 6, 10.0);
    FricationF7, "frication_f7", "Frication F7": frequency(Bank::Frication, 7, [100.0, 3500.0, 20000.0], 11000.0);
    FricationB7, "frication_b7", "Frication B7": bandwidth(Bank::Frication, 7, 3000.0);
    FricationA7, "frication_a7", "Frication A7": amplitude(Bank::Frication, 7, 4.0);

    // Switches for the parts of the grid.
    OralFormants, "oral_formants", "Oral Formants": knob(VocalTract, 8.0, "How many oral formants sound. With none, the cascade passes the bare source.").stepped(Scale::Count, 0, 8).smoothed(60.0);
    VoicingOn, "voicing_on", "Voicing On": switch(Phonation, true, "Switches the glottal pulses and their breathiness.");
    BreathinessOn, "breathiness_on", "Breathiness On": switch(Phonation, true, "Switches breathiness.");
    AspirationOn, "aspiration_on", "Aspiration On": switch(Phonation, true, "Switches aspiration.");
    NasalOn, "nasal_on", "Nasal On": switch(Group::Nasal, true, "Switches the nasal formants and antiformants.");
    TrachealOn, "tracheal_on", "Tracheal On": switch(Coupling, true, "Switches the tracheal formants and antiformant.");
    DeltaOn, "delta_on", "Delta On": switch(Coupling, true, "Switches the delta formants.");
    FricationOn, "frication_on", "Frication On": switch(Group::Frication, true, "Switches frication.");

    // Playing.
    Attack, "attack", "Attack": time(Playing, [1.0, 200.0, 10000.0], 25.0, "Time for a note to reach its full level.");
    Decay, "decay", "Decay": time(Playing, [1.0, 200.0, 10000.0], 300.0, "Time to fall from there to the sustain level.");
    Sustain, "sustain", "Sustain": knob(Playing, 1.0, "Level while a key is held.");
    Release, "release", "Release": time(Playing, [1.0, 200.0, 10000.0], 180.0, "Time for a note to fade after its key is let go.");
    VelocityLevel, "velocity_level", "Velocity to Level": knob(Playing, 0.6, "How much softer a gently played note is.");
    BendRange, "bend_range", "Bend Range": knob(Playing, 2.0, "Pitch change at the end of the bend wheel.").range(0.0, 48.0, "st").stepped(Scale::Count, 0, 48);
    VoiceMode, "voice_mode", "Voice Mode": choice(Playing, VoiceMode::NAMES, "Poly plays chords. Mono starts one voice again for each note. Legato slurs overlapping notes.");
    Glide, "glide", "Glide": time(Playing, [0.0, 120.0, 3000.0], 0.0, "Time to slide from the last note's pitch.");
    VelocityEffort, "velocity_effort", "Velocity to Effort": knob(Playing, 0.5, "How much a hard note is brighter and more pressed, and a soft one darker.");
    PressureEffort, "pressure_effort", "Pressure to Effort": knob(Playing, 0.6, "How much aftertouch presses the voice.");
    VibratoDepth, "vibrato_depth", "Vibrato Depth": knob(Playing, 0.0, "How far the pitch swings to each side.").range(0.0, 200.0, "ct").centred(40.0);
    VibratoRate, "vibrato_rate", "Vibrato Rate": knob(Playing, 5.4, "How fast the pitch swings.").range(0.1, 16.0, "Hz").centred(5.5);
    VibratoDelay, "vibrato_delay", "Vibrato Delay": time(Playing, [0.0, 300.0, 4000.0], 250.0, "Time before the vibrato starts. It takes as long again to grow.");
    WheelVibrato, "wheel_vibrato", "Mod Wheel to Vibrato": knob(Playing, 60.0, "Vibrato added by the mod wheel.").range(0.0, 200.0, "ct").centred(40.0);
    Unison, "unison", "Unison": knob(Playing, 1.0, "Singers on each note, from the next note on.").stepped(Scale::Count, 1, 8);
    UnisonDetune, "unison_detune", "Unison Detune": knob(Playing, 10.0, "How far the outer singers are out of tune.").range(0.0, 100.0, "ct").centred(15.0);
    UnisonSpread, "unison_spread", "Unison Spread": knob(Playing, 0.7, "How wide the singers stand.");
    UnisonTract, "unison_tract", "Unison Tracts": knob(Playing, 0.4, "How much the singers differ in size.");
    KeyBalance, "key_balance", "Key Balance": knob(Playing, -3.0, "Level per octave over the middle of the keyboard, where higher notes come out louder.").range(-9.0, 3.0, "dB");
    Mpe, "mpe", "MPE": switch(Playing, false, "Channel 1 moves all notes, and each other channel its own note.");
    MpeBendRange, "mpe_bend_range", "MPE Bend Range": knob(Playing, 48.0, "Range of a note's own bend.").range(0.0, 96.0, "st").stepped(Scale::Count, 0, 96);

    // Movement around the formant parameters.
    TractSize, "tract_size", "Tract Size": knob(Vowel, 100.0, "Length of the vocal tract: smaller raises all oral formants.").range(50.0, 200.0, "%").centred(100.0);
    FormantTuning, "formant_tuning", "Formant Tuning": knob(Vowel, 1.0, "Raises F1 to stay above the pitch of high notes, as singers do.");
    Speaker, "speaker", "Speaker": choice(Vowel, &vowels::SPEAKERS, "Whose vowels the target and onset vowels are.");
    TargetVowel, "target_vowel", "Target Vowel": choice(Vowel, &vowels::WORDS, "The vowel that the morph, the LFO and timbre move towards.");
    VowelMorph, "vowel_morph", "Vowel Morph": knob(Vowel, 0.0, "Moves from F1 to F3 as set towards the target vowel.");
    TimbreVowel, "timbre_vowel", "Timbre to Vowel": knob(Vowel, 1.0, "How far a note's timbre (CC 74) moves it towards the target vowel.");
    VowelLfoDepth, "vowel_lfo_depth", "Vowel LFO Depth": knob(Vowel, 0.0, "How far the LFO swings towards the target vowel.");
    VowelLfoLength, "vowel_lfo_length", "Vowel LFO Length": choice(Vowel, &names_of(&LFO_LENGTHS), "Length of one swing, at the host's tempo.").starting_at(4.0);
    OnsetVowel, "onset_vowel", "Onset Vowel": choice(Vowel, &vowels::WORDS, "The vowel that a note starts from.").starting_at(9.0);
    OnsetDepth, "onset_depth", "Onset Depth": knob(Vowel, 0.0, "How near to the onset vowel a note starts.");
    OnsetTime, "onset_time", "Onset Time": time(Vowel, [5.0, 200.0, 4000.0], 160.0, "Time to glide from the onset vowel.");

    // The stored grid.
    ClipMode, "clip_mode", "Clip Mode": choice(Clip, ClipMode::NAMES, "Notes play the stored grid once, looped or held at Clip Position. On the timeline it needs no note.");
    ClipPitch, "clip_pitch", "Clip Pitch": choice(Clip, ClipPitch::NAMES, "The grid's pitch transposed from middle C, its own pitch, or the note's.");
    ClipSpeed, "clip_speed", "Clip Speed": knob(Clip, 1.0, "Pace of the grid. Its pitch stays.").range(0.0, 16.0, "x").centred(1.0);
    ClipPosition, "clip_position", "Clip Position": knob(Clip, 0.0, "Where in the grid Scrub holds a note.");
    ClipModel, "clip_model", "Clip Model": choice(Clip, ClipModel::NAMES, "Vocal tract model of the grid. Auto is parallel if F1 has an amplitude tier.");

    // Copy.
    CopyMix, "copy_mix", "Copy Mix": knob(Group::Copy, 100.0, "Balance between the input and its copy, aligned in time.").range(0.0, 100.0, "%");
    PitchSource, "pitch_source", "Pitch Source": choice(Group::Copy, PitchSource::NAMES, "What sets the pitch of a copy or a drone. Auto takes notes while any is held.");
    CopyTranspose, "copy_transpose", "Copy Transpose": knob(Group::Copy, 0.0, "Moves the pitch of the copy.").range(-36.0, 36.0, "st");
    CopyFormantShift, "copy_formant_shift", "Copy Formant Shift": knob(Group::Copy, 0.0, "Moves all formants of the copy: up is a smaller speaker.").range(-12.0, 12.0, "st");
    CopyFreeze, "copy_freeze", "Copy Freeze": switch(Group::Copy, false, "Holds the sound of this moment.");
    CopyWhisper, "copy_whisper", "Copy Whisper": knob(Group::Copy, 0.0, "Turns the voicing of the copy into breath.");
    CopySmoothing, "copy_smoothing", "Copy Smoothing": time(Group::Copy, [0.0, 60.0, 1000.0], 0.0, "Slurs the movement of the copy.");
    InputGain, "input_gain", "Input Gain": knob(Group::Copy, 0.0, "Gain of the input before it is tracked.").range(-24.0, 36.0, "dB");
    InputGate, "input_gate", "Input Gate": knob(Group::Copy, -80.0, "Input below this level counts as silence.").range(-100.0, 0.0, "dB");
    FollowPitch, "follow_pitch", "Follow Pitch": switch(Group::Copy, true, "Pitch follows the input, not the knobs or lanes.");
    FollowFormants, "follow_formants", "Follow Formants": switch(Group::Copy, true, "Formant frequencies and bandwidths follow the input, not the knobs or lanes.");
    FollowAmplitudes, "follow_amplitudes", "Follow Amplitudes": switch(Group::Copy, true, "Voicing, voice quality and formant amplitudes follow the input, not the knobs or lanes.");
    FollowNoise, "follow_noise", "Follow Noise": switch(Group::Copy, true, "Aspiration, breathiness and frication follow the input, not the knobs or lanes.");

    // Recording and output.
    LaneSet, "lane_set", "Lane Set": choice(Recording, LaneSet::NAMES, "Small writes 17 lanes that are easy to edit. Full writes every tier of the copy.").starting_at(1.0);
    LaneDetail, "lane_detail", "Lane Detail": knob(Recording, 0.5, "Higher writes smaller movements, and so more points.");
    KeepTake, "keep_take", "Keep Take": switch(Recording, false, "Records a take, of the input or of sung lyrics, at its place in the song. Each pass of a loop is kept.");
    Bypass, "bypass", "Bypass": switch(Output, false, "Passes the effect's input, and mutes the instrument.");

    // Editing the copy.
    CopyF1Shift, "copy_f1_shift", "Copy F1 Shift": formant_shift("Moves the copy's F1: up is a more open vowel.");
    CopyF2Shift, "copy_f2_shift", "Copy F2 Shift": formant_shift("Moves the copy's F2: up is a more front vowel.");
    CopyF3Shift, "copy_f3_shift", "Copy F3 Shift": formant_shift("Moves the copy's F3: down gives an r colour.");
    CopyBrightness, "copy_brightness", "Copy Brightness": knob(Group::Copy, 0.0, "Makes the copied voice brighter or darker, by about this much at 3 kHz.").range(-24.0, 24.0, "dB");
    CopyBreathiness, "copy_breathiness", "Copy Breathiness": knob(Group::Copy, 0.0, "Adds breath to the copied voice, which keeps its pitch.");
    CopyCreak, "copy_creak", "Copy Creak": knob(Group::Copy, 0.0, "Delays and weakens every other pulse of the copied voice.");

    // The Small set, besides Pitch and F1 to F3.
    LaneLoudness, "lane_loudness", "Lane Loudness": lane(-120.0, "Level of the voice that the Small set plays, re full scale. The minimum is off, and gives the instrument back to the patch.").range(-120.0, 6.0, "dB").centred(-16.0);
    LaneBreath, "lane_breath", "Lane Breath": lane(0.2, "From a clear voice, through a breathy one at half way, to a whisper.");
    LaneHiss, "lane_hiss", "Lane Hiss": lane(-40.0, "Level of hiss, as in s and sh, against the rest of the voice. The minimum is off.").range(-40.0, 40.0, "dB");
    LaneHissPitch, "lane_hiss_pitch", "Lane Hiss Pitch": lane(4500.0, "Centre of the hiss: low is sh, high is s.").range(2000.0, 10000.0, "Hz").centred(4500.0);
    LaneBass, "lane_bass", "Lane Bass": colour("Strength of the first harmonics.");
    LaneMiddle, "lane_middle", "Lane Middle": colour("Strength of the sound near 1 kHz.");
    LaneF2Level, "lane_f2_level", "Lane F2 Level": colour("Strength of F2, against what suits the vowel.");
    LaneF3Level, "lane_f3_level", "Lane F3 Level": colour("Strength of F3, against what suits the vowel.");
    LanePresence, "lane_presence", "Lane Presence": colour("Strength of the sound near 4 kHz.");
    LaneAir, "lane_air", "Lane Air": colour("Strength of the sound above 5 kHz.");
    LaneNasality, "lane_nasality", "Lane Nasality": lane(0.0, "Damps F1, as an open nose does. Below 0 it rings more.").range(-100.0, 100.0, "%");
    LaneSoftness, "lane_softness", "Lane Softness": lane(0.0, "Blurs F2 and the formants above it. Below 0 they ring more.").range(-100.0, 100.0, "%");
    LaneF4Shift, "lane_f4_shift", "Lane F4 Shift": lane(0.0, "Moves F4 and the formants above it: up is a smaller speaker.").range(-12.0, 12.0, "st");
    LaneCreak, "lane_creak", "Lane Creak": lane(0.0, "Delays and weakens every other pulse. It is written only while Copy Creak is up.");

    // The Full set, besides the tiers.
    FullLanes, "full_lanes", "Full Lanes": switch(Lanes, false, "Says that the tiers hold a recorded voice, and not your patch. The Full set switches it for you.").smoothed(0.0);
    AnchorF1, "anchor_f1", "Anchor F1": anchor(F1_HZ);
    AnchorF2, "anchor_f2", "Anchor F2": anchor(F2_HZ);
    AnchorF3, "anchor_f3", "Anchor F3": anchor(F3_HZ);

    // The room and the wiring.
    BackgroundGate, "background_gate", "Background Gate": switch(Group::Input, true, "Learns the room's noise in a pause, and then neither sings nor writes it.");
    InputChannel, "input_channel", "Input Channel": choice(Group::Input, InputChannel::NAMES, "Which side of a stereo input is tracked. Both turns over a side in opposite phase.");

    // Spare formants, for the ripples of a singer's spectrum.
    TrachealF2, "tracheal_f2", "Tracheal F2": frequency(Tracheal, 2, [200.0, 2500.0, 18000.0], 2100.0);
    TrachealB2, "tracheal_b2", "Tracheal B2": bandwidth(Tracheal, 2, 200.0);
    TrachealA2, "tracheal_a2", "Tracheal A2": amplitude(Tracheal, 2, -60.0);
    TrachealF3, "tracheal_f3", "Tracheal F3": frequency(Tracheal, 3, [200.0, 2500.0, 18000.0], 3000.0);
    TrachealB3, "tracheal_b3", "Tracheal B3": bandwidth(Tracheal, 3, 200.0);
    TrachealA3, "tracheal_a3", "Tracheal A3": amplitude(Tracheal, 3, -60.0);
    TrachealF4, "tracheal_f4", "Tracheal F4": frequency(Tracheal, 4, [200.0, 2500.0, 18000.0], 5000.0);
    TrachealB4, "tracheal_b4", "Tracheal B4": bandwidth(Tracheal, 4, 200.0);
    TrachealA4, "tracheal_a4", "Tracheal A4": amplitude(Tracheal, 4, -60.0);
    // Frication for the top octave.
    FricationF8, "frication_f8", "Frication F8": frequency(Bank::Frication, 8, [100.0, 3500.0, 20000.0], 13000.0);
    FricationB8, "frication_b8", "Frication B8": bandwidth(Bank::Frication, 8, 3000.0);
    FricationA8, "frication_a8", "Frication A8": amplitude(Bank::Frication, 8, -60.0);

    // How the keyboard is understood.
    MpeTimbreCentred, "mpe_timbre_centred", "MPE Timbre Centred": switch(Playing, true, "In MPE, timbre (CC 74) rests at 64. Switch it off for a controller that starts from 0.");

    // The singer. Nothing here is heard while Human is 0.
    Human, "human", "Human": knob(Group::Human, 0.0, "From a plain KlattGrid voice to a singer. It scales every control of its group, and a new plugin starts with it up.");
    HumanAir, "human_air", "Human Air": human("The formants above the eighth, which carry harmonics and breath up to 16 kHz in the cascade.");
    HumanDrift, "human_drift", "Human Drift": human("Slow wander of the pitch within a note.");
    HumanJitter, "human_jitter", "Human Jitter": human("Quick unsteadiness of the pitch.");
    HumanShimmer, "human_shimmer", "Human Shimmer": human("Quick unsteadiness of the level.");
    HumanVibrato, "human_vibrato", "Human Vibrato": human("How much the vibrato's rate and depth wander, and how much it moves the level.");
    HumanScoop, "human_scoop", "Human Scoop": human("Slides up into a phrase, and overshoots after a glide.");
    HumanRegister, "human_register", "Human Register": human("Turns high notes into a softer, breathier head voice. Effort carries the chest voice higher.");
    HumanBreath, "human_breath", "Human Breath": human("Breath as a phrase starts and ends.");
    HumanEnsemble, "human_ensemble", "Human Ensemble": human("How much singers in unison differ in timing, pitch, vibrato and vowel.");
    HumanCopies, "human_copies", "Human on Copies": switch(Group::Human, false, "Lets Human act on copies, clips, lanes and the drone too.");

    // Words. Nothing here is heard without lyrics, apart from the latency.
    LyricsLine, "lyrics_line", "Lyrics Line": knob(Group::Lyrics, 0.0, "The line that notes sing, from its start and round again. At 0 they go through the whole text.").stepped(Scale::Count, 0, 255);
    LyricsLead, "lyrics_lead", "Lyrics Lead": switch(Group::Lyrics, false, "For sequenced notes: starts consonants early, so that vowels fall on the beat. It adds 400 ms of latency, which the host makes up for.").smoothed(0.0);

    // Tuning the copy.
    TuneAmount, "tune_amount", "Tune Amount": knob(Group::Tune, 0.0, "How far the copy's pitch is moved to the scale, or to the keys that are held. 0 leaves it alone.").range(0.0, 100.0, "%");
    TuneSpeed, "tune_speed", "Tune Speed": time(Group::Tune, [0.0, 90.0, 800.0], 90.0, "How long the pitch takes to reach its note. 0 is hard tuning, and from about 70 ms vibrato and slides get through.");
    TuneKey, "tune_key", "Tune Key": choice(Group::Tune, &KEY_NAMES, "The first note of the scale.");
    TuneScale, "tune_scale", "Tune Scale": choice(Group::Tune, &names_of(&SCALES), "The notes that tuning, the harmony and Notes Out keep to. A Scala tuning gives them their pitches.");
    TuneC, "tune_c", "Tune C": scale_note();
    TuneCSharp, "tune_c_sharp", "Tune C#": scale_note();
    TuneD, "tune_d", "Tune D": scale_note();
    TuneDSharp, "tune_d_sharp", "Tune D#": scale_note();
    TuneE, "tune_e", "Tune E": scale_note();
    TuneF, "tune_f", "Tune F": scale_note();
    TuneFSharp, "tune_f_sharp", "Tune F#": scale_note();
    TuneG, "tune_g", "Tune G": scale_note();
    TuneGSharp, "tune_g_sharp", "Tune G#": scale_note();
    TuneA, "tune_a", "Tune A": scale_note();
    TuneASharp, "tune_a_sharp", "Tune A#": scale_note();
    TuneB, "tune_b", "Tune B": scale_note();

    // Harmony, and the balance of the voices.
    Harmony1, "harmony_1", "Harmony 1": harmony_steps();
    Harmony1Level, "harmony_1_level", "Harmony 1 Level": harmony_level();
    Harmony1Pan, "harmony_1_pan", "Harmony 1 Pan": harmony_pan(-40.0);
    Harmony1TractSize, "harmony_1_tract_size", "Harmony 1 Tract Size": harmony_tract_size();
    Harmony2, "harmony_2", "Harmony 2": harmony_steps();
    Harmony2Level, "harmony_2_level", "Harmony 2 Level": harmony_level();
    Harmony2Pan, "harmony_2_pan", "Harmony 2 Pan": harmony_pan(40.0);
    Harmony2TractSize, "harmony_2_tract_size", "Harmony 2 Tract Size": harmony_tract_size();
    Harmony3, "harmony_3", "Harmony 3": harmony_steps();
    Harmony3Level, "harmony_3_level", "Harmony 3 Level": harmony_level();
    Harmony3Pan, "harmony_3_pan", "Harmony 3 Pan": harmony_pan(0.0);
    Harmony3TractSize, "harmony_3_tract_size", "Harmony 3 Tract Size": harmony_tract_size();
    HarmonyHumanize, "harmony_humanize", "Harmony Humanize": knob(Group::Harmony, 100.0, "How late the voices of the harmony come in, and how far they drift.").range(0.0, 300.0, "%").centred(100.0);
    LeadLevel, "lead_level", "Lead Level": fader(0.0, "Level of the copy's own line, without its harmony. The minimum is off.");
    DryLevel, "dry_level", "Dry Level": fader(-60.0, "Adds the input, aligned in time, and leaves the copy as loud as it is. The minimum is off.");

    // The melody as notes.
    NotesOut, "notes_out", "Notes Out": switch(Recording, false, "Sends the sung melody to the plugin's note output.");
    NotesBend, "notes_bend", "Notes Bend": switch(Recording, false, "Sends the singer's vibrato and slides with the notes, as pitch bend of up to 2 semitones.");
    NotesVowel, "notes_vowel", "Notes Vowel": switch(Recording, false, "Sends F1 and F2 with the notes, as controllers 22 and 23.");

    // The singer's line. Sounds that were saved without these have them at 0.
    HumanPhrasing, "human_phrasing", "Human Phrasing": knob(Group::Human, 0.0, "Notes swell and taper, vibrato waits for the long ones, and with Lyrics Lead the singer breathes in before a phrase.").range(0.0, 200.0, "%");
    HumanArticulation, "human_articulation", "Human Articulation": knob(Group::Human, 0.0, "A held vowel drifts, the jaw opens as a note swells, and nasals colour their vowels.").range(0.0, 200.0, "%");
}
