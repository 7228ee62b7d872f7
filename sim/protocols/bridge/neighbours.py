"""What a node has measured of its neighbours, and they of it.

A listener finds the middle of the speaker's lobe among its probes. That is the speaker's aim, in the
speaker's own angles, and it comes back in a note. So no two nodes need the same zero.
"""

import itertools
import math
from dataclasses import dataclass
from statistics import median

from beamforming.angles import offset_deg
from sim.protocols.bridge.dial import Dial
from sim.protocols.bridge.messages import Note, Probe, Status
from sim.protocols.bridge.tracks import Aim, Bearing, Heard, Strength, middle_deg

#: Where even more nodes are in range, any of them will do. A node with one beam may be a mast, and takes all.
_MOST = 128

#: The sweeps that a margin is judged by, if nodes may move.
_MOVING_SWEEPS = 12

#: The rounds in which a neighbour is knocked on, before it is taken to be out of this node's reach.
_KNOCKS = 4

#: The standard error of one sweep's middle, in its steps: without fading, and with it.
_ERROR_STEPS = 0.15, 0.45

#: The sweeps over which a node judges how much they scatter, and the scatter in steps that shows losses.
_SCATTER_SWEEPS, _NOISY_STEPS = 16, 0.28

#: Until it is measured, the typical rate of a link with no margin, in degrees a second.
_USUAL_RATE = 0.3

#: If power falls as the cube of distance, ten times the distance costs 30 dB, and a step that costs 1 dB
#: along a link turns it by 4.4° across. Only the allowance for movement rests on that.
_DB_PER_DECADE, _DEG_PER_DB = 30.0, 4.4


@dataclass(slots=True)
class Neighbour:
    #: A beam of this node that hears the neighbour, and the margin on it.
    found_deg: float
    found_db: float
    strength: Strength
    status: Status | None = None
    #: How the neighbour must aim at this node and, by its last note, how this node must aim at it.
    theirs: Bearing | None = None
    mine: Bearing | None = None
    #: `mine` less `theirs`. It is constant, since a link turns at both ends alike.
    twist: Bearing | None = None
    #: How much weaker its note has the link than this node does.
    weaker_db: float | None = None
    #: Sweeps in a row that were not heard, that lay far from `theirs`, and that brought no note.
    misses: int = 0
    strays: int = 0
    unanswered: int = 0
    knocks: int = 0
    faced_s: float = 0.0
    noted_s: float = 0.0

    def aim(self, time_s: float) -> Aim | None:
        """How this node must aim: by the last note, and by what it has since seen of the other end."""
        if not self.mine:
            return None
        aim = self.mine.at(time_s)
        if self.theirs and self.twist and self.theirs.usual_rate:
            return aim.fused(self.theirs.at(time_s).plus(self.twist.at(time_s)))
        return aim

    def aim_deg(self, time_s: float) -> float:
        return aim.deg if (aim := self.aim(time_s)) else self.found_deg


class Neighbours(dict[int, Neighbour]):
    """By id. Unless they may be `moving`, all measurements of a link count alike."""

    def __init__(self, dial: Dial, moving: bool) -> None:
        self.dial, self.moving, self.fading = dial, moving, False
        self._usual_rate = _USUAL_RATE * moving
        #: Of the probes that were sent twice, how many more differed in power than not.
        self._differed = 0
        #: The variance, in steps, that sweeps show around their tracks. Lost probes raise it.
        self._scatter = 0.0

    @property
    def patience(self) -> int:
        """For how many rounds silence may be chance."""
        return 6 if self.fading else 3

    @property
    def noisy(self) -> bool:
        """Whether single sweeps are unreliable, through fading or lost probes."""
        return self.fading or self._scatter > _NOISY_STEPS**2

    @property
    def _hurried(self) -> bool:
        """Whether the last sweep decides: links change from round to round, and no fading hides that."""
        return self.moving and not self.fading

    def may_be_gone(self, node: int) -> bool:
        return self[node].misses > (0 if self._hurried else 1)

    def meet(self, node: int, beam_deg: float, margin_db: float) -> Neighbour | None:
        """Take note of any frame heard on `beam_deg`."""
        if neighbour := self.get(node):
            if margin_db > neighbour.found_db:
                neighbour.found_deg, neighbour.found_db = beam_deg, margin_db
        elif len(self) < _MOST or self.dial.fixed:
            strength = Strength(_MOVING_SWEEPS if self.moving else None)
            neighbour = self[node] = Neighbour(beam_deg, margin_db, strength)
        return neighbour

    def measure(self, node: int, heard: Heard, beam_deg: float, now_s: float) -> None:
        """Take in a sweep that this node heard on `beam_deg`, or listened for in vain."""
        neighbour = self[node]
        neighbour.misses = 0 if heard else neighbour.misses + 1
        if neighbour.misses > self.patience:
            del self[node]
        elif status := neighbour.status:
            aim, theirs = neighbour.aim(now_s), neighbour.theirs
            aimed = self.dial.fixed or (aim and abs(offset_deg(beam_deg - aim.deg)) < self.dial.width_deg / 8)
            if aimed and theirs:
                neighbour.strength.add(now_s, heard, theirs.at(now_s).deg, status)
            if heard:
                neighbour.unanswered += 1
                self._look_for_fading(heard, status)
                self._track(neighbour, status, heard, now_s)
                if aim:
                    neighbour.found_deg, neighbour.found_db = beam_deg, max(db for _, db in heard)

    def note(self, node: int, now_s: float) -> Note | None:
        """What to tell a neighbour about itself."""
        neighbour, margin = self[node], None
        if not neighbour.theirs:
            return None
        if neighbour.strength:
            margin_db = self._heard_db(neighbour.strength, now_s)
            margin = math.floor(10 * (margin_db - min(self.dial.ripple_db, abs(margin_db) / 2)))
        neighbour.noted_s, (deg, error_deg, rate) = now_s, neighbour.theirs.at(now_s)
        return Note(node, round(10 * deg), math.ceil(10 * error_deg), round(100 * rate), margin)

    def read(self, node: int, probe: Probe, me: int, now_s: float) -> None:
        """Take in what a neighbour's probe says."""
        if probe.status:
            self[node].status = probe.status
        for note in probe.notes or ():
            if note.about == me:
                self._take_note(node, note, now_s)

    def _take_note(self, node: int, note: Note, now_s: float) -> None:
        neighbour, aim = self[node], Aim(note.aim / 10, note.error / 10, note.rate / 100)
        neighbour.mine = Bearing(now_s, aim, 0.6 * self._rate_of(neighbour))
        neighbour.unanswered, neighbour.knocks = -1, 0
        if neighbour.theirs:
            theirs = neighbour.theirs.at(now_s)
            twist = Aim(aim.deg - theirs.deg, aim.error_deg + theirs.error_deg)
            neighbour.twist = (
                neighbour.twist.updated(now_s, twist) if neighbour.twist else Bearing(now_s, twist)
            )
        if note.margin is not None and neighbour.strength:
            neighbour.weaker_db = max(self._heard_db(neighbour.strength, now_s) - (note.margin + 1) / 10, 0.0)

    def margin_db(self, neighbour: Neighbour, time_s: float) -> float | None:
        """The least margin of the weaker direction until `time_s`, or None if the link is not to be used.

        Where rounds are far apart, a new link counts at half of what was heard until both have measured it.
        """
        if self._hurried and neighbour.misses:
            return None
        if neighbour.weaker_db is None:
            return neighbour.found_db / 2 if self._hurried else None
        return self._heard_db(neighbour.strength, time_s) - neighbour.weaker_db

    def to_knock_on(self) -> list[Neighbour]:
        """The neighbours that are heard but send no notes, and so may not know where to listen."""
        unaware = [
            neighbour
            for neighbour in self.values()
            if neighbour.unanswered > self.patience // 2
            and not neighbour.misses
            and neighbour.knocks < _KNOCKS
        ]
        for neighbour in unaware:
            neighbour.knocks += 1
        return unaware

    def update_usual_rate(self) -> None:
        """Nodes move across their links about as fast as along them, which shows in the margins at once."""
        strengths = [
            neighbour.strength for neighbour in self.values() if neighbour.strength.slope is not None
        ]
        if strengths and self._hurried:
            middle = median(
                abs(each.slope or 0) / 10 ** (each.last_db / _DB_PER_DECADE) for each in strengths
            )
            self._usual_rate += (1.5 * _DEG_PER_DB * middle - self._usual_rate) / 3

    def _track(self, neighbour: Neighbour, status: Status, heard: Heard, now_s: float) -> None:
        """Update `theirs`, or start it again if it has lost the lobe. That may take three sweeps to tell."""
        theirs, width_deg, usual_rate = neighbour.theirs, 360 / status.lobes, self._rate_of(neighbour)
        expected_deg, step_deg = theirs.at(now_s).deg if theirs else 0.0, 360 / status.probes
        error_steps = max(_ERROR_STEPS[self.fading], math.sqrt(self._scatter))
        seen = Aim(middle_deg(heard, width_deg, expected_deg), step_deg * error_steps)
        if theirs and (off_deg := abs(offset_deg(seen.deg - expected_deg))) <= width_deg:
            if not self.moving and neighbour.weaker_db is not None:
                self._scatter += (min(off_deg / step_deg, 1) ** 2 - self._scatter) / _SCATTER_SWEEPS
            neighbour.theirs, neighbour.strays = theirs.updated(now_s, seen, usual_rate), 0
        elif theirs and not self._hurried and neighbour.strays < 2:
            neighbour.strays += 1
        else:
            neighbour.theirs, neighbour.strays = Bearing(now_s, seen, usual_rate), 0

    def _look_for_fading(self, heard: Heard, status: Status) -> None:
        for (angle_deg, margin_db), (again_deg, again_db) in itertools.pairwise(heard):
            if angle_deg == again_deg:
                self._differed = max(self._differed + (1 if abs(margin_db - again_db) > 0.2 else -1), -2)
        self.fading |= status.fading or self._differed > 1

    def _heard_db(self, strength: Strength, time_s: float) -> float:
        if self.fading:
            return strength.faded_db()
        return strength.moving_db(time_s) if self.moving else strength.steady_db()

    def _rate_of(self, neighbour: Neighbour) -> float:
        """A stronger link is shorter, so the same movement turns it more."""
        margin_db = neighbour.strength.last_db if neighbour.strength else neighbour.found_db
        return self._usual_rate * 10 ** min(margin_db / _DB_PER_DECADE, 1)
