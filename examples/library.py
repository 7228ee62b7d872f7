"""The optimizer on positions of your own, then the main job, from Python."""

from beamforming import Keyhole, Snapshot
from optimizer import solve
from sim import Settings, compare

snapshot = Snapshot([(0, 0), (90, 20), (400, 60), (410, -30)], Keyhole(aperture_deg=45))
optimum = solve(snapshot, "min-hops")
print(optimum.status, optimum.value, "hops with beams", [round(beam) for beam in optimum.beams_deg])

result = compare(Settings(nodes=20, tx_power_dbm=18, compare_optimum=True), ["mndb"])
print("mndb misses", result["protocols"]["mndb"]["gap"])
