"""Rounds, in which the nodes sweep their beams one after another while the others listen."""

import bisect
from collections.abc import Callable, Iterable

from beamforming.angles import offset_deg
from sim.engine.inbox import Batch
from sim.engine.radio import Radio, Steps
from sim.protocols.bridge.dial import Dial
from sim.protocols.bridge.messages import TICK_S, Call, Clock, Hello, Knock, Note, Probe, Status, clock_of
from sim.protocols.bridge.neighbours import Neighbours
from sim.protocols.bridge.pace import Pace
from sim.protocols.bridge.timetable import SLOTS, Stage, Timetable, slot_of
from sim.protocols.bridge.tracks import Heard
from sim.protocols.bridge.tree import Tree

#: Where many speak in one slot, a node follows so many of them beside the one that it faces.
_OVERHEARD = 2


class Rounds:
    """`keep_step` takes each clock that is heard, with the time at which it was sent."""

    def __init__(
        self,
        radio: Radio,
        dial: Dial,
        neighbours: Neighbours,
        tree: Tree,
        keep_step: Callable[[Clock, float], None],
    ) -> None:
        self._radio, self._dial, self._neighbours, self._tree = radio, dial, neighbours, tree
        self._keep_step = keep_step

    def search(self, stage: Stage, timetable: Timetable, pace: Pace) -> Steps:
        """Listen on one lobe for the whole round. So it works before the clocks agree."""
        radio = self._radio
        if (yield from self._scout(stage, stage.slot_s(slot_of(radio.id, stage.number)), timetable, pace)):
            for beam_deg in self._dial.search_deg(stage.number):
                radio.steer(beam_deg)
                yield radio.send(Probe(round(10 * beam_deg), timetable.clock(radio.now_s)))
        yield from self._scout(stage, stage.until_s, timetable, pace)

    def measure(self, stage: Stage, timetable: Timetable, pace: Pace) -> Steps:
        """Face each slot's speaker if it is known, and else listen for strangers.

        A neighbour that does not seem to know this node gets a knock in every slot, and soon faces one.
        """
        radio, neighbours, parent = self._radio, self._neighbours, self._tree.parent
        by_need = sorted(neighbours, key=lambda node: (node == parent, -neighbours[node].faced_s))
        speakers = {slot_of(node, stage.number): node for node in by_need}
        own_slot, unaware = slot_of(radio.id, stage.number), neighbours.to_knock_on()
        knock_s = pace.guard_s + pace.frame_s if unaware else 0.0
        with radio.collect() as inbox:
            for slot in range(SLOTS):
                if not (yield from timetable.wait(radio, stage.slot_s(slot))):
                    continue
                if inbox:  # on other beams
                    inbox.take()
                until_s = stage.slot_s(slot + 1)
                if slot == own_slot:
                    yield from self._sweep(stage.number, timetable, pace, until_s)
                    continue
                if faced := neighbours.get(speaker := speakers.get(slot, radio.id)):
                    faced.faced_s = radio.now_s
                beam_deg = (
                    faced.aim_deg(radio.now_s) if faced else self._dial.listening_deg(slot + stage.number)
                )
                radio.steer(beam_deg)
                yield from timetable.wait(radio, until_s - knock_s)
                if faced or inbox:
                    self._take_sweeps(inbox.take(), speaker if faced else None, beam_deg, pace)
                if unaware:
                    radio.steer(radio.random.choice(unaware).found_deg)
                    radio.send(Knock())
        yield from timetable.wait(radio, stage.until_s)

    def _scout(self, stage: Stage, until_s: float, timetable: Timetable, pace: Pace) -> Steps:
        """Meet all who are heard on the round's lobe until then. Returns False if that time is long past."""
        radio = self._radio
        radio.steer(self._dial.listening_deg(stage.number))
        with radio.collect() as inbox:
            on_time = yield from timetable.wait(radio, until_s)
        if batch := inbox.take():
            senders, powers_dbm = batch.senders, batch.powers_dbm
            by_power = sorted(range(len(batch)), key=powers_dbm.__getitem__)
            strongest = {senders[index]: index for index in by_power}
            for sender, index in strongest.items():
                self._neighbours.meet(sender, radio.beam_deg, powers_dbm[index] - radio.sensitivity_dbm)
            self._read_clocks(batch, strongest.values(), pace)
        return on_time

    def _take_sweeps(self, batch: Batch, speaker: int | None, beam_deg: float, pace: Pace) -> None:
        radio, neighbours, now_s = self._radio, self._neighbours, self._radio.now_s
        powers_dbm, messages = batch.powers_dbm, batch.payloads
        own_deg, sensitivity_dbm = radio.beam_deg, radio.sensitivity_dbm
        by_sender: dict[int, list[int]] = {} if speaker is None else {speaker: []}
        most, clocks = len(by_sender) + _OVERHEARD, {}
        for index, sender in enumerate(batch.senders):
            if sender in by_sender:
                by_sender[sender].append(index)
            elif len(by_sender) < most:
                by_sender[sender] = [index]
        for sender, indices in by_sender.items():
            heard: Heard = []
            for index in indices:
                message, margin_db = messages[index], powers_dbm[index] - sensitivity_dbm
                if not isinstance(message, (Probe, Call, Hello, Knock)):
                    continue
                if clock_of(message):
                    clocks[sender] = index
                if neighbours.meet(sender, own_deg, margin_db) and isinstance(message, Probe):
                    heard.append((message.angle / 10, margin_db))
                    neighbours.read(sender, message, radio.id, now_s)
            if heard or sender == speaker:
                neighbours.measure(sender, heard, beam_deg, now_s)
        if clocks:
            self._read_clocks(batch, clocks.values(), pace)

    def _read_clocks(self, batch: Batch, indices: Iterable[int], pace: Pace) -> None:
        """Take the clocks of these frames, the oldest first."""
        times_s, sizes_bytes, clocks = batch.times_s, batch.sizes_bytes, []
        for index in indices:
            if clock := clock_of(batch.payloads[index]):
                sent_s = times_s[index] - sizes_bytes[index] * pace.byte_s
                clocks.append((clock.epoch, clock.age * TICK_S - sent_s, sent_s, clock))
        for _, _, sent_s, clock in sorted(clocks, reverse=True):
            self._keep_step(clock, sent_s)

    def _sweep(self, number: int, timetable: Timetable, pace: Pace, until_s: float) -> Steps:
        """Every other probe has the clock and the status. One is sent twice, which shows any fading."""
        radio, dial = self._radio, self._dial
        self._tree.choose_parent(number, radio.now_s)
        status = Status(self._tree.route, self._neighbours.fading, dial.lobes, dial.probes)
        beams_deg = dial.sweep_deg(number)
        notes = self._notes(beams_deg, pace.notes(timetable.slot, len(beams_deg)))
        first, twice_deg = radio.random.randrange(len(beams_deg)), radio.random.choice([*notes] or beams_deg)
        last_s = timetable.began_s + until_s - pace.frame_s / 2
        yield radio.sleep(pace.guard_s)
        for index, beam_deg in enumerate(beams_deg[first:] + beams_deg[:first]):
            if (now_s := radio.now_s) > last_s:
                return
            radio.steer(beam_deg)
            if index % 2 == 0 or not status.dense:
                yield radio.send(
                    Probe(round(10 * beam_deg), timetable.clock(now_s), status, notes.get(beam_deg))
                )
            else:
                yield radio.send(Probe(round(10 * beam_deg), notes=notes.get(beam_deg)))
            if beam_deg == twice_deg:
                yield radio.send(Probe(round(10 * beam_deg)))

    def _notes(self, beams_deg: list[float], room: int) -> dict[float, tuple[Note, ...]]:
        """The notes for each probe, as many as there is room for. Those that have waited longest go first."""
        neighbours, now_s = self._neighbours, self._radio.now_s
        notes: dict[float, tuple[Note, ...]] = {}
        for node in sorted(neighbours, key=lambda node: neighbours[node].noted_s):
            if room > 0 and (note := neighbours.note(node, now_s)):
                aim_deg = neighbours[node].aim_deg(now_s)
                after = bisect.bisect(beams_deg, aim_deg)
                sides_deg = {beams_deg[after - 1], beams_deg[after % len(beams_deg)]}
                if neighbours[node].mine and not neighbours.fading:
                    sides_deg = {min(sides_deg, key=lambda deg: abs(offset_deg(deg - aim_deg)))}
                for beam_deg in sides_deg:
                    notes[beam_deg], room = (*notes.get(beam_deg, ()), note), room - 1
        return notes
