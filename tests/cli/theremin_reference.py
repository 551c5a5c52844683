"""The Theremin circuit from its equations, in NumPy and double precision, with no shortcuts."""

import numpy as np


def whole(x):
    return np.floor(x + 0.5)


def nxx1(x, gain=100.0, noise=0.005):
    def curve(x):
        z = x * gain * (1 - 0.1 * np.maximum(0, 1 - x / noise / 10))
        return z / (z + 1)

    height = 0.33 * (gain * noise) ** 0.8
    foot = height / (1 + np.exp(np.minimum(-3 * x / noise, 500)))
    ramp = height / 2 + x / 0.01 * (curve(0.01) - height / 2)
    return np.select([x < 0, x < 0.01], [foot, ramp], curve(np.maximum(x, 0)))


class Layer:
    def __init__(self, size, pools=1, inhibition=1.8, expect=0.15, leak=0.1, threshold=0.5,
                 gain=100.0, noise=0.005):
        self.size, self.pools, self.inhibition, self.expected = size, pools, inhibition, expect
        self.leak, self.threshold, self.curve = leak, threshold, (gain, noise)
        self.traces = np.full((3, size), 0.15)
        self.theta = np.full(size, 0.4)
        self.share = np.zeros(size)
        self.at = {"plus": np.zeros(size)}
        self.agreement = self.surprise = 0.0
        self.expect_tau = 2

    def rest(self):
        self.a, self.u, self.e = np.zeros((3, self.size))
        self.v = np.full(self.size, 0.4)
        self.feedback = np.zeros(self.pools)

    def adapt(self):
        self.theta = np.maximum(0.2, self.theta + (2.5 * self.traces[2] - self.theta) / 10)
        self.share = self.surprise * (self.theta - 0.2) * 0.4999 / 2.3
        if self.at["plus"].mean() >= 1e-4:
            self.expected += (self.at["plus"].mean() - self.expected) / self.expect_tau
            self.expect_tau = 100

    def send(self):
        self.u = np.where(self.a > 0.1, np.where(abs(self.a - self.u) > 0.005, self.a, self.u), 0)

    def step(self, drive):
        self.e = self.e + (drive - self.e) / 1.4
        mean_e, mean_a = (x.reshape(self.pools, -1).mean(1) for x in (self.e, self.a))
        self.feedback += (mean_a - self.feedback) / 1.4
        g = self.inhibition * (np.maximum(0, mean_e - 0.1) + self.feedback)
        g = np.repeat(g, self.size // self.pools)
        current = self.e * (1 - self.v) + self.leak * (0.3 - self.v) + g * (0.25 - self.v)
        self.v = np.clip(self.v + current / 3.3, 0, 2)
        t = self.threshold
        needed = (g * (t - 0.25) + self.leak * (t - 0.3)) / (1 - t)
        x = np.where((self.a < 0.01) & (self.v <= t), self.v - t, self.e - needed)
        self.a = self.a + (nxx1(x, *self.curve) - self.a) / 3.3

    def follow(self):
        source = self.a
        for trace, tau in zip(self.traces, (2, 2, 10)):
            trace += (source - trace) / tau
            source = trace

    def review(self, clamped):
        early, late = self.at["recall"], self.at["plus"]
        now = np.corrcoef(early, late)[0, 1] if np.ptp(early) and np.ptp(late) else 0
        self.agreement += (now - self.agreement) / (100 if self.agreement else 1)
        self.surprise = 0 if clamped else max(1 - self.agreement, 0.01)

    def state(self):
        trace = 0.9 * self.traces[1] + 0.1 * self.traces[2]
        return dict(self.at, trace=trace, theta=self.theta, share=self.share,
                    expected=self.expected)


def xcal(rate):
    def change(pre, post, linear):
        z, theta = np.outer(post["trace"], pre["trace"]), post["theta"][:, None]
        mark = np.select([z < 1e-4, z > 0.1 * theta], [0, z - theta], -9 * z)
        error = np.outer(post["plus"], pre["plus"]) - np.outer(post["minus"], pre["minus"])
        d = rate * (error + post["share"][:, None] * mark)
        return d * np.where(d > 0, 1 - linear, linear)

    return change


def cpca(rate, hebbian, correction, early):
    def change(pre, post, linear):
        if pre["plus"].mean() < 0.001:
            return 0 * linear
        kappa = 0.5 / max(0.001, 0.5 + correction * (pre["expected"] - 0.5))
        hebb = post["plus"][:, None] * (kappa * pre["plus"] - linear)
        d = np.outer(post["plus"], pre["plus"]) - np.outer(post[early], pre[early])
        return rate * (hebbian * hebb + (1 - hebbian) * d * np.where(d > 0, 1 - linear, linear))

    return change


class Path:
    """`w` has a row a receiver, and 0 where there is no synapse."""

    def __init__(self, source, target, w, rule=None, gain=1, share=1, balanced=True, contrast=6):
        self.source, self.target, self.w, self.rule = source, target, w, rule
        self.gain, self.share, self.balanced, self.contrast = gain, share, balanced, contrast
        self.exists = w > 0
        self.linear = 1 / (1 + (1 / np.where(self.exists, w, 0.5) - 1) ** (1 / contrast))
        self.up = np.ones((target.size, 1))

    def active_inputs(self):
        n, expected = self.exists[0].sum(), self.source.expected
        everywhere = max(1, whole(expected * self.source.size))
        if n == self.source.size:
            return everywhere
        return min(max(1, whole(expected * n)) + 2, n, everywhere)

    def learn(self, pre, post):
        d = self.rule(pre, post, self.linear)
        self.linear = np.clip(self.linear + d * np.where(d > 0, self.up, 2 - self.up), 0, 1)
        on, off = self.linear**self.contrast, (1 - self.linear) ** self.contrast
        self.w = self.exists * on / (on + off)

    def balance(self):
        strong = self.w >= 0.25
        mean = np.maximum(0.25, (self.w * strong).sum(1) / np.maximum(1, strong.sum(1)))[:, None]
        self.up = np.where(mean > 0.4, 1 / (1 + 4 * abs(mean - 0.4)),
                           2 - 1 / (1 + 6 * abs(mean - 0.4)))


class Circuit:
    def __init__(self, layers, paths, mossy, late, balance_every):
        self.layers, self.paths, self.mossy = layers, paths, mossy
        self.late, self.balance_every = late, balance_every
        self.waiting, self.lessons = None, int(late)

    def store(self):
        if not self.waiting:
            return
        self.lessons += 1
        for path in self.paths.values():
            if path.rule:
                path.learn(self.waiting[path.source], self.waiting[path.target])
                if path.balanced and self.lessons % self.balance_every == 0:
                    path.balance()
        self.waiting = None

    def cycle(self, clamps):
        for layer in self.layers.values():
            layer.send()
        for name, layer in self.layers.items():
            if name in clamps:
                layer.a = np.minimum(clamps[name], 0.95)
            else:
                inputs = [p for p in self.paths.values() if p.target is layer]
                drives = (p.gain * p.share / p.active_inputs() * p.w @ p.source.u for p in inputs)
                layer.step(sum(drives) / sum(p.share for p in inputs))
            layer.follow()

    def trial(self, pattern, train, quarter, after_cycle):
        if train:
            self.store()
        for layer in self.layers.values():
            if train or self.late:
                layer.adapt()
            layer.rest()
        clamps = {"Input": pattern}
        self.layers["Input"].a = np.minimum(pattern, 0.95)
        for phase, quarters in (("minus", 1), ("recall", 2), ("plus", 1)):
            self.paths["CA3_CA1"].gain = phase == "recall"
            self.paths["ECin_CA1"].gain = phase != "recall"
            kind = "early" if phase == "minus" else "train" if train else "test"
            self.paths["mossy"].share = self.mossy[kind]
            if train and phase == "plus":
                clamps["ECout"] = self.layers["ECin"].a
            for _ in range(quarters * quarter):
                self.cycle(clamps)
                after_cycle()
            for layer in self.layers.values():
                layer.at[phase], layer.u = layer.a, 0 * layer.u
        for name, layer in self.layers.items():
            layer.review(name in clamps)
        if train:
            self.waiting = {layer: layer.state() for layer in self.layers.values()}
            if not self.late:
                self.store()
