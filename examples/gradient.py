from sim import Routing


class Gradient(Routing):
    """One gateway calls out each second. A node sends to the neighbour that brought the last call first."""

    call, parent = 0, None

    def run(self):
        while self.is_gateway:
            self.call += 1
            self.radio.send(self.call)
            yield self.radio.sleep(1.0)

    def on_frame(self, frame):
        if frame.payload > self.call:
            self.call, self.parent = frame.payload, frame.sender
            self.radio.spawn(self.repeat())

    def repeat(self):
        yield self.radio.sleep(self.radio.random.uniform(0, 0.01))
        self.radio.send(self.call)

    def next_hop(self, packet):
        return self.parent
