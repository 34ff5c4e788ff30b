"""Mixes sounds into beds. The truth of such a scene is exact: a sound lasts for as long as it is over the bed."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import fft, ndimage

from chance import Chance
from clips import NO, SCALES, UNKNOWN, YES, Clip, with_gaps_closed
from recordings import Recording, Signal, by_set, resampled
from signals import add_at, coloured, excerpt, faded, filtered, gain, in_room, normalised, trimmed, without_noise
from synthesis import Synthesiser

RATES_HZ = {8000: 1.0, 16_000: 3, 22_050: 3, 32_000: 2, 44_100: 6, 48_000: 2}
BAT_RATES_HZ = {192_000: 1.0, 250_000: 2, 384_000: 1}
# A sound is audible where two bands are over the bed's mean, or one is this many times over it.
ONE_BAND_FACTOR = 4
# Nor is it audible any further under its own peak.
DEEPEST_TAIL_DB = 45

# Where a bed swells this far over its floor, as surf or a geyser does, nobody could overlook it, unless some other
# sound is much louder. Between the two numbers of each pair, listeners would differ.
PLAIN_SWELL_DB = (15, 19)
UNDER_LOUDEST_DB = (16, 10)
SWELL_EDGE_DB = 13

Source = Callable[[], Signal]


@functools.cache
def cleaned(recording: Recording) -> Signal:
    return without_noise(recording.samples(), recording.rate_hz)


class Stock:
    """The recordings that scenes are made from, each kind as a list of sets."""

    def __init__(self, recordings: list[Recording]) -> None:
        self.sounds, self.beds, self.choruses, self.engines = (
            list(by_set(recordings, kind).values()) for kind in ("sounds", "beds", "choruses", "engines")
        )
        calls = (recording for recording in recordings if recording.set_name.startswith("labelled/calls/"))
        self.calls = [recording for recording in calls if recording.labels()]


class Scene:
    def __init__(
        self, stock: Stock, scale_name: str, units: float, chance: Chance, is_over_chorus: bool = False
    ) -> None:
        self.stock, self.chance, self.is_over_chorus = stock, chance, is_over_chorus
        scale = SCALES[scale_name].varied(chance)
        self.is_ultrasonic = scale_name == "bats"
        rate_hz = chance.weighted(BAT_RATES_HZ if self.is_ultrasonic else RATES_HZ)
        self.clip = Clip.empty(np.zeros(int(units * 100 * scale.hop_secs * rate_hz), np.float32), rate_hz, scale)
        self.synthesiser = Synthesiser(rate_hz, scale.low_hz, self.clip.unit_secs, chance)
        self.room_secs = chance.log_between(0.15, 4) * self.clip.unit_secs if chance.happens(0.4) else 0
        self.wet_db = chance.between(-18, 4)
        frames = len(self.clip.samples)
        if is_over_chorus:
            self.clip.samples += self.recorded_chorus(frames)
            self.clip.is_sound[:] = UNKNOWN
        elif stock.beds and not self.is_ultrasonic and chance.happens(0.6):
            self.clip.samples += self.recorded_bed(frames)
        else:
            self.clip.samples += self.synthesiser.bed(frames)
        self.measure_bed()
        self.bare_bed, self.bare_bed_powers = self.clip.samples.copy(), self.bed_powers
        # In some scenes every sound has the bed's colour, and only its shape in time tells it from a change of gain.
        self.like_bed_share = 0 if is_over_chorus else chance.one_of([0, 0.05, 0.05, 0.1, 0.1, 1])

    def measure_bed(self) -> None:
        """Takes all that sounds so far for the bed, over which the levels of later sounds are set."""
        powers = self.clip.band_powers(self.clip.samples)
        self.bed_powers = powers + 1e-7 * powers.mean(axis=0).max()
        self.bed_peaks = np.quantile(ndimage.uniform_filter1d(self.bed_powers, 8, axis=0)[::4], 0.99, axis=0)

    def recorded(self, sets: list[list[Recording]], frames: int, widest_factor: float = 1.3) -> Signal:
        """`frames` of a recording that goes on and on, at a random speed. Its ends are left out, which may fade."""
        recording = self.chance.one_of(self.chance.one_of(sets))
        samples = recording.samples()
        from_hz = recording.rate_hz * self.chance.log_between(1 / widest_factor, widest_factor)
        margin = min(len(samples) // 12, recording.rate_hz // 2)
        part = excerpt(samples[margin:-margin], int(frames * from_hz / self.clip.rate_hz) + 16, self.chance)
        return normalised(resampled(part, from_hz, self.clip.rate_hz)[:frames])

    def recorded_bed(self, frames: int) -> Signal:
        """Real beds are few, so each is varied."""
        chance = self.chance
        bed = self.recorded(self.stock.beds, frames, chance.one_of([1.3, 1.3, 2.2]))
        if chance.happens(0.2):
            bed += self.recorded(self.stock.beds, frames) * gain(chance.between(-15, 0))
        if chance.happens(0.2):
            bed += normalised(self.synthesiser.bed(frames)) * gain(chance.between(-25, 0))
        if chance.happens(0.15):
            corner_hz = chance.log_between(700, 9000)
            bed = filtered(bed, self.clip.rate_hz, [corner_hz, 2 * corner_hz], [0, -chance.between(15, 60)])
        return bed

    def recorded_chorus(self, frames: int) -> Signal:
        """A chorus as it was recorded, or some recordings of callers at once."""
        if self.stock.calls and self.chance.happens(0.3):
            layers = [self.recorded([self.stock.calls], frames) for _ in range(self.chance.integer(1, 3))]
            return np.asarray(np.sum(layers, axis=0))
        return self.recorded(self.stock.choruses, frames)

    def at_random_speed(self, samples: Signal, rate_hz: float, widest_factor: float) -> Signal:
        speed = self.chance.log_between(1 / widest_factor, widest_factor)
        return resampled(samples, rate_hz * speed, self.clip.rate_hz)

    def recorded_sound(self, recordings: list[Recording]) -> Signal:
        recording = self.chance.one_of(recordings)
        samples = trimmed(recording.samples()[: 10 * recording.rate_hz], self.chance.between(35, 60))
        return faded(self.at_random_speed(samples, recording.rate_hz, 1.25), 16, 0.02 * self.clip.rate_hz)

    def labelled_call(self) -> Signal:
        recording = self.chance.one_of(self.stock.calls)
        start_secs, end_secs = self.chance.one_of(recording.labels())
        first, end = (max(round(secs * recording.rate_hz), 0) for secs in (start_secs - 0.02, end_secs + 0.08))
        samples = np.pad(cleaned(recording)[first:end], 64)
        from_hz = recording.rate_hz * self.chance.log_between(0.3, 1.1)
        return faded(resampled(samples, from_hz, self.clip.rate_hz), 64, 0.05 * self.clip.rate_hz)

    def like_bed(self, frames: int) -> Signal:
        """Noise with the bed's spectrum."""
        part = excerpt(self.bare_bed, frames, self.chance)
        length = fft.next_fast_len(frames, real=True)
        return normalised(
            fft.irfft(np.abs(fft.rfft(part, length)) * fft.rfft(self.chance.noise(length)), length)[:frames]
        )

    def engine(self, frames: int) -> Signal:
        if self.chance.happens(self.like_bed_share):
            throb = np.sin(np.arange(frames) * 2 * np.pi / self.synthesiser.frames(0.05, 2))
            return self.like_bed(frames) * gain(self.chance.one_of([0, 1, 3]) * throb)
        if self.stock.engines and not self.is_ultrasonic and self.chance.happens(0.6):
            layers = [self.recorded(self.stock.engines, frames) for _ in range(self.chance.integer(1, 3))]
            return np.asarray(np.sum(layers, axis=0))
        return self.synthesiser.engine(frames)

    def any_sound(self) -> Signal:
        if self.chance.happens(0.85 * self.like_bed_share):
            return self.synthesiser.enveloped(self.like_bed(self.synthesiser.frames(0.1, 10)))
        has_recordings = not self.is_ultrasonic
        kinds = {
            "recorded": 5.0 * (has_recordings and bool(self.stock.sounds)),
            "call": 1.0 * (has_recordings and bool(self.stock.calls)),
            "swell": 1.0,
            "long decay": 1.0,
            "synthetic": 3.5,
        }
        match self.chance.weighted(kinds):
            case "recorded":
                sound = self.recorded_sound(self.chance.one_of(self.stock.sounds))
                return self.synthesiser.with_rumble(sound) if self.chance.happens(0.15) else sound
            case "call":
                return self.labelled_call()
            case "swell":
                frames = self.synthesiser.frames(2, 12)
                engine = self.engine(frames)
                if self.chance.happens(0.3):
                    engine = coloured(engine, self.clip.rate_hz, self.chance, self.chance.between(-9, -3), 2)
                return engine * np.hanning(frames).astype(np.float32)
            case "long decay":
                frames = self.synthesiser.frames(3, 25)
                ring = self.chance.one_of([self.like_bed, self.synthesiser.hiss, self.synthesiser.voice])(frames)
                return faded(ring * gain(np.linspace(0, -70, frames)), self.synthesiser.frames(0.001, 0.05), 1)
            case _:
                return self.synthesiser.sound()

    def repeating_source(self) -> Source:
        """One animal, voice or tool, which sounds a little different each time."""
        if self.stock.sounds and not self.is_ultrasonic and self.chance.happens(0.3):
            recordings = self.chance.one_of(self.stock.sounds)
            return lambda: self.recorded_sound(recordings)
        sound = self.any_sound()
        if self.chance.happens(0.6):
            frames = self.synthesiser.frames(0.1, 0.8)
            start = max(int(np.abs(sound).argmax()) - frames // 4, 0)
            sound = faded(sound[start : start + frames], frames / 30, frames / 3)
        return lambda: self.at_random_speed(sound, self.clip.rate_hz, 1.08)

    def add(self, sound: Signal, start_secs: float, level_db: float, solo: int = YES) -> float:
        """Adds `sound` so that its clearest bands peak `level_db` over the bed's peaks. Gives the time at which its
        direct sound ends. `solo` is the truth of whether it is one."""
        clip = self.clip
        end_secs = start_secs + len(sound) / clip.rate_hz
        if self.room_secs:
            sound = in_room(sound, clip.rate_hz, self.room_secs, self.wet_db, self.chance)
        start = clip.column(start_secs)
        powers = clip.band_powers(sound)
        peaks = ndimage.uniform_filter1d(powers, 8, axis=0, mode="constant").max(axis=0)
        # Bands in which the sound is all but empty, and the bed is too, must not set its level.
        clearest = np.sort(peaks / (self.bed_peaks + 1e-4 * self.bed_peaks.max()))[-3:].mean()
        first, end = max(start, 0), min(start + len(powers), len(self.bed_powers))
        if first >= end or peaks.max() < 1e-7 * np.square(sound).max() or clearest <= 0:
            return end_secs
        factor = gain(level_db) / np.sqrt(clearest)
        add_at(clip.samples, clip.frame(start * clip.scale.hop_secs), sound * factor)
        powers = powers * factor**2
        total = powers.sum(axis=1)
        over_bed = powers / self.bed_powers[max(first - 100, 0) : end + 100].mean(axis=0)
        is_audible = ((over_bed > 1).sum(axis=1) >= 2) | (over_bed.max(axis=1) > ONE_BAND_FACTOR)
        is_audible &= total > total.max() * gain(-DEEPEST_TAIL_DB) ** 2
        is_audible = with_gaps_closed(is_audible, clip.column(clip.scale.joined_secs))[first - start : end - start]
        clip.is_sound[first:end][is_audible] = YES
        if solo != NO:
            clip.is_solo[first:end][with_gaps_closed(is_audible, 60)] = solo
        return end_secs

    def fill(
        self, source: Source, levels_db: tuple[float, float], pauses_units: tuple[float, float], solo: int = YES
    ) -> None:
        """Adds sounds from the start to the end, with a pause after each."""
        chance, unit_secs = self.chance, self.clip.unit_secs
        secs = chance.between(-0.3, min(pauses_units[1], 8, self.clip.secs / unit_secs / 2)) * unit_secs
        while secs < self.clip.secs:
            secs = self.add(source(), secs, chance.between(*levels_db), solo)
            secs += chance.between(*pauses_units) * unit_secs + self.room_secs * chance.between(0, 0.5) * (
                pauses_units[0] > 1
            )

    def mark_plain_swells(self) -> None:
        clip = self.clip
        bed_db, mix_db = (
            10 * np.log10(ndimage.uniform_filter(powers[: len(clip.is_sound)], (10, 2)).clip(1e-20))
            for powers in (self.bare_bed_powers, clip.band_powers(clip.samples))
        )
        swell_db = bed_db - np.quantile(bed_db[::4], 0.1, axis=0)
        under_db = np.quantile(mix_db.max(axis=1), 0.99) - bed_db
        is_near_swell = ((swell_db > SWELL_EDGE_DB) & (under_db < UNDER_LOUDEST_DB[0] + 4)).any(axis=1)
        for verdict, least_db, most_under_db in zip((UNKNOWN, YES), PLAIN_SWELL_DB, UNDER_LOUDEST_DB, strict=True):
            is_seed = ((swell_db > least_db) & (under_db < most_under_db)).any(axis=1)
            is_swell = ndimage.binary_propagation(is_seed, mask=is_near_swell)
            clip.is_sound[is_swell & (clip.is_sound != YES)] = verdict

    def levels_db(self) -> tuple[float, float]:
        lowest_db = self.chance.one_of([4, 6, 10, 15, 20, 30])
        return lowest_db, lowest_db + self.chance.one_of([6, 12, 12, 30])


def sparse(scene: Scene) -> None:
    scene.fill(scene.any_sound, scene.levels_db(), (1.2, scene.chance.log_between(4, 25)))
    if scene.chance.happens(0.2):
        # A slam, or a hand on the microphone, must not hide the rest.
        start_secs = scene.chance.between(0, scene.clip.secs)
        scene.add(scene.any_sound(), start_secs, scene.chance.between(45, 75))


def crowded(scene: Scene) -> None:
    """A kitchen or a workshop: unlike sounds, one after another."""
    scene.fill(scene.any_sound, scene.levels_db(), (-0.05, scene.chance.log_between(0.3, 3)), UNKNOWN)


def repeats(scene: Scene) -> None:
    pause_units = scene.chance.log_between(0.08, 2)
    lowest_db = scene.chance.between(8, 40)
    scene.fill(scene.repeating_source(), (lowest_db, lowest_db + 10), (pause_units, 2 * pause_units), NO)


def bouts(scene: Scene) -> None:
    chance, unit_secs, secs = scene.chance, scene.clip.unit_secs, 0.0
    source, pause_units = scene.repeating_source(), chance.log_between(0.05, 0.5)
    while (secs := secs + chance.log_between(1, 8) * unit_secs) < scene.clip.secs:
        level_db, end_secs = chance.between(8, 45), secs + chance.between(1, 10) * unit_secs
        while secs < min(end_secs, scene.clip.secs):
            secs = scene.add(source(), secs, level_db + chance.between(-4, 4), UNKNOWN)
            secs += pause_units * chance.between(0.6, 1.6) * unit_secs


def chorus(scene: Scene) -> None:
    """Several callers that never rest for long, and perhaps some solos over them."""
    chance = scene.chance
    if not scene.is_over_chorus:
        for _ in range(chance.integer(1, 4)):
            lowest_db, pause_units = chance.between(6, 30), chance.log_between(0.1, 1.2)
            scene.fill(scene.repeating_source(), (lowest_db, lowest_db + 8), (pause_units / 2, 2 * pause_units), NO)
        if chance.happens(0.3):
            return
        scene.measure_bed()
    scene.fill(scene.any_sound, (5, 26), (3, 10))


def long_sound(scene: Scene) -> None:
    """An engine that runs or passes by, with enough of the bed on both sides to tell it from a new background."""
    chance, clip = scene.chance, scene.clip
    secs = min(clip.secs * chance.between(0.3, 0.87), 75 * clip.unit_secs)
    sound = scene.engine(clip.frame(secs))
    if chance.happens(0.25):
        sound *= gain(np.interp(np.linspace(0, 1, len(sound)), [0, chance.between(0.3, 0.7), 1], [-35, 0, -35]))
    fade_frames = min(scene.synthesiser.frames(0.01, 4), len(sound) // 6)
    start_secs = chance.between(0.3, 0.7) * (clip.secs - secs)
    scene.add(faded(sound, fade_frames, fade_frames), start_secs, chance.between(14, 50), UNKNOWN)
    if chance.happens(0.3):
        scene.fill(scene.any_sound, (15, 45), (8, 40))


def filled(scene: Scene) -> None:
    """A short file, cut closely around one sound."""
    chance, clip = scene.chance, scene.clip
    sound = scene.any_sound()[: len(clip.samples) * 3 // 4]
    end_secs = scene.add(sound, chance.log_between(0.03, 1) * clip.unit_secs, chance.between(15, 55))
    columns = min(clip.column(end_secs + chance.log_between(0.1, 1.5) * clip.unit_secs), len(clip.is_sound))
    clip.samples = clip.samples[: clip.frame(columns * clip.scale.hop_secs)]
    clip.is_sound, clip.is_solo = clip.is_sound[:columns], clip.is_solo[:columns]


def sustained(scene: Scene) -> None:
    """A short file, most of which a few long sounds fill."""
    chance, clip = scene.chance, scene.clip
    secs, level_db = chance.between(0.04, 0.2) * clip.secs, chance.between(14, 55)
    last_secs = chance.between(0.8, 0.96) * clip.secs
    while last_secs - secs > clip.unit_secs:
        frames = clip.frame(min(chance.between(0.3, 1) * clip.secs, last_secs - secs))
        sound = scene.synthesiser.sustained(frames) if chance.happens(0.75) else faded(scene.engine(frames), 32, 32)
        secs = scene.add(sound, secs, level_db + chance.between(-3, 3), UNKNOWN)
        secs += chance.between(0.3, 2) * clip.unit_secs


def storm(scene: Scene) -> None:
    """The bed itself surges. Only its plain swells are marked."""
    surges = scene.synthesiser.surges(len(scene.clip.samples))
    scene.clip.samples += surges * gain(scene.chance.between(-12, 10))
    scene.measure_bed()
    scene.bare_bed_powers = scene.bed_powers
    if scene.chance.happens(0.25):
        sparse(scene)


def edited(scene: Scene) -> None:
    """Sounds in digital silence, as a gate or an editor leaves them."""
    scene.clip.samples[:] = 0
    scene.fill(scene.any_sound, (45, 65), (0.5, scene.chance.log_between(2, 15)))


def hushes(scene: Scene) -> None:
    """A steady bed falls quiet for a moment, which a listener notices as they would a sound."""
    chance, clip = scene.chance, scene.clip
    total_db = 10 * np.log10(ndimage.uniform_filter1d(scene.bed_powers, 20, axis=0))
    secs = chance.between(1, 8) * clip.unit_secs
    while np.median(total_db.std(axis=0)) < 2 and secs < clip.secs - 6 * clip.unit_secs:
        end_secs = secs + chance.between(0.8, 4) * clip.unit_secs
        part = clip.samples[clip.frame(secs) : clip.frame(end_secs)]
        ramp_frames = scene.synthesiser.frames(0.005, 0.1)
        part -= faded(part, ramp_frames, ramp_frames) * (1 - gain(-chance.between(14, 32)))
        clip.is_sound[clip.column(secs) : clip.column(end_secs)] = YES
        secs = end_secs + chance.between(5, 20) * clip.unit_secs


def empty(scene: Scene) -> None:
    """The bed alone."""


# Each kind's share of the scenes, and its shortest and longest length in units.
KINDS: dict[Callable[[Scene], None], tuple[float, float, float]] = {
    sparse: (36, 15, 90),
    crowded: (12, 4, 40),
    repeats: (8, 5, 45),
    bouts: (6, 10, 60),
    chorus: (24, 20, 60),
    long_sound: (9, 6, 160),
    filled: (12, 10, 12),
    sustained: (10, 5, 30),
    storm: (9, 12, 100),
    edited: (2, 4, 40),
    hushes: (9, 20, 70),
    empty: (12, 4, 90),
}


def mixed_scene(stock: Stock, scale_name: str, chance: Chance) -> Clip:
    kind = chance.weighted({kind: share for kind, (share, _, _) in KINDS.items()})
    is_over_chorus = (
        kind is chorus and bool(stock.choruses) and scale_name in ("soundscape", "calls") and chance.happens(0.7)
    )
    scene = Scene(stock, scale_name, chance.log_between(*KINDS[kind][1:]), chance, is_over_chorus)
    kind(scene)
    scene.mark_plain_swells()
    return scene.clip
