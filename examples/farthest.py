from sim import Protocol, beacons, sweep


class Farthest(Protocol):
    """Point at the faintest node heard, in the hope of leaving one's own cluster."""

    class Params(Protocol.Params):
        dwell_s: float = 0.15

    def run(self):
        radio = self.radio
        radio.spawn(beacons(radio, self.params))
        for _ in range(2):
            yield radio.sleep(radio.random.uniform(0, 20))
            heard = yield from sweep(radio, self.params.dwell_s)
            powers = {beam: min(f.power_dbm for f in frames) for beam, frames in heard.items() if frames}
            if powers:
                yield radio.steer(min(powers, key=powers.get))
