"""Stages concerts: songs in a hall, with applause, talk and room tone between them."""

import numpy as np
from scipy import ndimage

from chance import Chance
from recordings import Recording, Signal, Span, by_set, resampled
from signals import (
    add_at,
    band_noise,
    coloured,
    excerpt,
    faded,
    filtered,
    gain,
    in_room,
    mains_hum,
    normalised,
    stretched,
    times_secs,
    trimmed,
    wandering,
)
from synthesis import Synthesiser

SONGS = 5
RATES_HZ = {8000: 0.7, 16_000: 1, 22_050: 2, 32_000: 2, 44_100: 4}
SYNTHETIC_SONG_SHARE = 0.3
# So many of the concerts are albums instead, with no hall and only silence between their songs.
ALBUM_SHARE = 0.15
HUM_SHARE = 0.25


class Stage:
    def __init__(self, recordings: list[Recording], chance: Chance) -> None:
        self.music, self.applause, self.talk, self.rooms = (
            list(by_set(recordings, kind).values()) for kind in ("music", "applause", "talk", "rooms")
        )
        self.chance = chance
        self.rate_hz = chance.weighted(RATES_HZ)
        self.synthesiser = Synthesiser(self.rate_hz, 0, 1, chance)

    def frames(self, secs: float) -> int:
        return round(secs * self.rate_hz)

    def recorded(self, sets: list[list[Recording]], secs: float) -> Signal:
        """Part of a recording, a little faster or slower."""
        recording = self.chance.one_of(self.chance.one_of(sets))
        from_hz = recording.rate_hz * self.chance.log_between(0.85, 1.18)
        part = excerpt(trimmed(recording.samples(), 25), round(secs * from_hz) + 16, self.chance)
        return normalised(resampled(part, from_hz, self.rate_hz)[: self.frames(secs)])

    def drums(self, frames: int) -> Signal:
        song, step = np.zeros(frames, np.float32), self.frames(self.chance.between(0.1, 0.3))
        for drum in (self.synthesiser.thump(), self.synthesiser.impact(), self.synthesiser.impact()):
            is_struck = self.chance.generator.random(16) < self.chance.between(0.25, 0.8)
            for beat in np.flatnonzero(np.resize(is_struck, frames // step)):
                add_at(song, int(beat) * step, drum * gain(self.chance.between(-6, 0)) / np.abs(drum).max())
        return song

    def singing(self, frames: int) -> Signal:
        """One voice, or a drone if its notes are long."""
        chance = self.chance
        note_frames = self.frames(chance.log_between(0.3, 12))
        semitones = np.repeat(chance.generator.integers(0, 13, frames // note_frames + 1), note_frames)[:frames]
        vibrato = chance.one_of([0, 0.1, 0.4]) * np.sin(np.arange(frames) * (2 * np.pi * 5.5 / self.rate_hz))
        hz = chance.log_between(60, 330) * 2 ** (
            (ndimage.uniform_filter1d(semitones * 1.0, self.frames(0.06)) + vibrato) / 12
        )
        phase = (np.cumsum(hz) * (2 * np.pi / self.rate_hz) % (2 * np.pi)).astype(np.float32)
        voice = np.sum([np.sin(harmonic * phase) / harmonic for harmonic in range(1, 11)], axis=0)
        return coloured(voice, self.rate_hz, chance, 0, 5) * gain(3 * wandering(frames, note_frames, chance))

    def chords(self, frames: int) -> Signal:
        """A few plain notes, struck together on each beat."""
        chance = self.chance
        beat_frames, root_hz = self.frames(chance.log_between(0.25, 1.5)), chance.log_between(70, 400)
        song, secs = np.zeros(frames, np.float32), times_secs(beat_frames, self.rate_hz)
        decay = gain(np.linspace(0, -chance.between(6, 30), beat_frames))
        chords_hz = root_hz * 2 ** (chance.generator.integers(0, 30, (4, chance.integer(2, 6))) / 12)
        chords = [np.sin(2 * np.pi * np.outer(notes_hz, secs)).sum(axis=0) * decay for notes_hz in chords_hz]
        for beat in range(frames // beat_frames):
            add_at(song, beat * beat_frames, chords[beat // 4 % len(chords)])
        return song

    def noise_music(self, frames: int) -> Signal:
        """Narrow bands of noise that swell and give way to each other."""
        song = np.zeros(frames, np.float32)
        for _ in range(4):
            low_hz = self.chance.log_between(60, 4000)
            band = band_noise(frames, self.rate_hz, low_hz, low_hz * self.chance.log_between(1.03, 1.6), self.chance)
            song += band * gain(6 * wandering(frames, self.frames(self.chance.log_between(1, 15)), self.chance))
        return song

    def song(self) -> Signal:
        secs = self.chance.between(30, 70)
        if self.music and not self.chance.happens(SYNTHETIC_SONG_SHARE):
            return self.recorded(self.music, secs)
        instrument = self.chance.one_of([self.drums, self.singing, self.chords, self.noise_music])
        return normalised(instrument(self.frames(secs)))

    def clapping(self, secs: float) -> Signal:
        if self.applause and self.chance.happens(0.7):
            return normalised(
                np.sum([self.recorded(self.applause, secs) for _ in range(self.chance.integer(1, 3))], axis=0)
            )
        hands = np.sum([self.synthesiser.patter(self.frames(secs)) for _ in range(self.chance.integer(3, 12))], axis=0)
        return normalised(filtered(hands, self.rate_hz, [100, 900, 2500, 16_000], [-25, 0, 0, -20]))

    def add_gap(self, mix: Signal, start_secs: float, end_secs: float) -> None:
        chance, secs = self.chance, start_secs
        if chance.happens(0.8):
            clapping = faded(self.clapping(chance.between(5, 18)), self.frames(1), self.frames(3))
            add_at(mix, self.frames(secs - chance.between(0, 2)), clapping * gain(chance.between(-12, 2)))
            secs += len(clapping) / self.rate_hz - 3
        speaker, level_db = chance.one_of(self.talk or [[]]), chance.between(-16, -2)
        pause_secs = chance.log_between(0.1, 3)
        while speaker and secs < end_secs - 2:
            words = trimmed(chance.one_of(speaker).samples(self.rate_hz), 35)[: self.frames(end_secs - secs)]
            add_at(mix, self.frames(secs), normalised(words) * gain(level_db + chance.between(-3, 3)))
            secs += len(words) / self.rate_hz + chance.between(0, pause_secs)

    def as_recorded(self, mix: Signal) -> Signal:
        """The mix in a hall, with its room tone, through a desk or through a telephone in the crowd."""
        chance, frames = self.chance, len(mix)
        room = (
            self.recorded(self.rooms, frames / self.rate_hz)
            if self.rooms and chance.happens(0.6)
            else self.synthesiser.bed(frames)
        )
        mix = mix + normalised(room) * gain(chance.between(-45, -14))
        mix = in_room(mix, self.rate_hz, chance.between(0.4, 2.5), chance.between(-18, 3), chance)[:frames]
        if chance.happens(HUM_SHARE):
            mix += mains_hum(frames, self.rate_hz, chance) * gain(chance.between(-25, 0))
        if chance.happens(0.5):
            return mix
        low_hz, high_hz = chance.between(60, 300), chance.between(5000, 12_000)
        mix = filtered(mix, self.rate_hz, [low_hz / 8, low_hz, high_hz, 8 * high_hz], [-36, 0, 0, -36])
        powers = ndimage.uniform_filter1d(
            np.array([np.mean(part**2) for part in np.array_split(mix, frames // self.frames(0.1))]), 30
        )
        return np.tanh(chance.between(0.1, 0.5) * mix * stretched(powers ** -chance.between(0.2, 0.5), frames))

    def concert(self) -> tuple[Signal, list[Span]]:
        """The sound, and when each song plays."""
        songs = [self.song() for _ in range(SONGS)]
        gaps_secs = [self.chance.between(6, 35) for _ in range(SONGS + 1)]
        mix = np.zeros(sum(map(len, songs)) + self.frames(sum(gaps_secs)), np.float32)
        is_live = not self.chance.happens(ALBUM_SHARE)
        if is_live:
            self.add_gap(mix, 0, gaps_secs[0])
        spans, secs = [], gaps_secs[0]
        for song, gap_secs in zip(songs, gaps_secs[1:], strict=True):
            add_at(
                mix,
                self.frames(secs),
                faded(song, self.frames(0.05), self.frames(1)) * gain(self.chance.between(-7, 2)),
            )
            end_secs = secs + len(song) / self.rate_hz
            spans.append((secs, end_secs))
            secs = end_secs + gap_secs
            if is_live:
                self.add_gap(mix, end_secs, secs)
        if is_live:
            return self.as_recorded(mix), spans
        return mix + self.chance.noise(len(mix)) * gain(-self.chance.between(25, 90)), spans
