"""The Pavlovian brains in double precision, straight from the equations on their page."""

import numpy as np


def pairs(e):
    return np.outer(e, e)[np.triu_indices(len(e), 1)]


class Amygdala:
    def __init__(self, weights, bounded, rate, p):
        """The first `bounded` weights may not turn negative."""
        self.w, self.bounded, self.rate, self.p = weights, bounded, rate, p

    def predict(self, a):
        self.a = a
        return np.clip(self.w @ a, 0, 1)

    def learn(self, target):
        for _ in range(self.p["amygdala_updates"]):
            error = target - self.predict(self.a)
            if abs(error) <= self.p["amygdala_tolerance"]:
                return
            self.w += self.rate * error * self.a
            self.w[:self.bounded] = np.maximum(self.w[:self.bounded], 0)


class Map:
    def __init__(self, weights, p):
        self.w, self.p = weights, p

    def run(self, x):
        drive = self.w @ x
        rival = drive[::-1] if len(drive) == 2 else 0
        self.x, self.y = x, np.clip(self.p["map_gain"] * (drive - rival), 0, 1)
        return self.y

    def learn(self, error):
        p = self.p
        z = 2 * (self.x - self.x.mean())
        pull = p["map_pull"] * z * (self.w - p["map_centre"])
        self.w += p["map_rate"] * (1 + p["map_modulation"] * error) * z * (self.y[:, None] - pull)


class Hippocampus:
    def __init__(self, n, p):
        cells = n * (n - 1) // 2
        self.w, self.v, self.q = np.zeros((cells, cells)), np.zeros((n, cells)), np.zeros(n)
        self.p = p

    def recall(self, source):
        g = pairs(1.0 * (source > 0.5))
        return np.clip(self.v @ (g @ self.w) / max(g.sum(), 1) + self.p["ca1_bias"] * self.q, 0, 1)

    def store(self, source):
        p, b = self.p, self.p["ca1_bias"]
        e = 1.0 * (source > 0.5)
        g = pairs(e)
        episode = np.outer(g, g) > 0
        if p["rewrite"] or (self.w[episode] == 0).any():
            ceiling = min(1, p["write_budget"] / g.sum()) if p["write_budget"] else 1
            old = self.w[episode]
            grown = np.maximum(old, np.minimum(ceiling, 2 * old))
            self.w[episode] = np.where(old == 0, ceiling, grown)
        self.w *= (1 - p["forgetting"]) ** p["leak_steps"]
        miss = (e - self.v @ g - b * self.q) / (g.sum() + b * b)
        self.v += np.outer(miss, g)
        self.q += miss * b


class AmygdalaDecider:
    def __init__(self, start, p):
        names = ("cs_decider_c", "cs_decider_h")
        self.units = [Amygdala(start[name][0], 8, p["decider_rate"], p) for name in names]

    def doubts(self, cs):
        return [unit.predict(cs) for unit in self.units]

    def learn(self, errors):
        for unit, error in zip(self.units, errors):
            unit.learn(error)


class Scores:
    def __init__(self, start, p):
        self.errors, self.scores, self.window = [], [], p["score_window"]

    def recent(self, values):
        return np.mean(values[-self.window:], axis=0) if values else np.zeros(2)

    def doubts(self, cs):
        return self.recent(self.scores)

    def learn(self, errors):
        self.errors.append(errors)
        swings = abs(errors - self.recent(self.errors))
        self.scores.append(swings / swings.sum() if swings.sum() > 1e-12 else np.full(2, 0.5))


class ScoresError(Scores):
    def doubts(self, cs):
        return self.recent(self.scores) * self.recent(self.errors)


class Configural:
    def __init__(self, start, p):
        self.t, self.rate = np.zeros((2, 28)), p["forecast_rate"]

    def doubts(self, cs):
        self.k = pairs(cs)
        return self.t @ self.k

    def learn(self, errors):
        self.t += self.rate * np.outer(errors - self.t @ self.k, self.k) / self.k.sum()


def run(start, decider, p, stimuli, outcomes):
    """For each trial on an 8-bit stimulus: both sides' predictions, then both doubts."""
    def joined(*names):
        return np.concatenate([start[name][0] for name in names])

    middle = [Map(start["cs_middle"][:2, :4], p), Map(start["cs_middle"][2:, 4:], p)]
    top = Map(start["middle_top"], p)
    hippocampus = Hippocampus(14, p)
    weights = joined("tonic_amygdala", "cs_amygdala", "middle_amygdala", "top_amygdala")
    side_c = Amygdala(weights, 14, p["amygdala_rate"], p)
    side_h = Amygdala(joined("tonic_amygdala_h", "ca1_amygdala_h"), 1, p["amygdala_rate"], p)
    for cs, us in zip(stimuli, outcomes):
        y = np.r_[middle[0].run(cs[:4]), middle[1].run(cs[4:])]
        c = np.r_[cs, y, top.run(y)]
        h = hippocampus.recall(np.r_[c, 0])
        predictions = np.array([side_c.predict(np.r_[1, c]), side_h.predict(np.r_[1, h])])
        yield [*predictions, *decider.doubts(cs)]
        side_c.learn(us)
        side_h.learn(us)
        for cortical_map in (*middle, top):
            cortical_map.learn(us - predictions[0])
        decider.learn(abs(us - predictions))
        hippocampus.store(np.r_[c, us])


def xor_convergence(weights, rate, limit):
    """Brain HA on simple XOR: the first iteration with every error below 0.1, or the limit."""
    p = dict(amygdala_updates=7, amygdala_tolerance=0.05, ca1_bias=0.35, write_budget=0, rewrite=1,
             forgetting=0, leak_steps=0)
    hippocampus, amygdala = Hippocampus(5, p), Amygdala(weights, 5, rate, p)
    episodes = np.array([[1, 0, 0, 1, 1], [0, 1, 1, 0, 1], [1, 0, 1, 0, 0], [0, 1, 0, 1, 0]])
    for iteration in range(1, limit + 1):
        errors = []
        for episode in episodes:
            cs, us = episode[:4], episode[4]
            recalled = hippocampus.recall(np.r_[cs, 0])
            errors.append(abs(us - amygdala.predict(np.r_[1, cs, recalled])))
            amygdala.learn(us)
            hippocampus.store(episode)
        if max(errors) < 0.1:
            return iteration
    return limit
