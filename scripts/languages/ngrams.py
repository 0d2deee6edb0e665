"""From weighted words to a pruned back-off model of letters."""

from collections import defaultdict
from math import log

from .words import Words

# Stands before and after a word.
EDGE = " "
# By n-gram: the cost of its last letter, and of backing off from it as a context.
Model = dict[str, tuple[float, float]]


def count(words: Words, order: int) -> list[Words]:
    """The shares of the n-grams of each length up to `order`."""
    longest: Words = defaultdict(float)
    for word, weight in words.items():
        padded = EDGE * (order - 1) + word + EDGE
        for at in range(len(word) + 1):
            longest[padded[at : at + order]] += weight
    total = sum(longest.values())
    counts: list[Words] = [defaultdict(float) for _ in range(order)]
    for gram, weight in longest.items():
        for length in range(1, order + 1):
            # A word's first letter has one edge for its context, not two.
            if length < 3 or gram[1] != EDGE:
                counts[length - 1][gram[-length:]] += weight / total
    return counts


def train(counts: list[Words], sizes: list[int], discount: float, least_backoff: float) -> Model:
    """Absolute discounting. Of each length, the `sizes` n-grams that the shorter ones predict worst are kept."""
    chance = dict(sorted(counts[0].items(), key=lambda pair: (-pair[1], pair[0]))[: sizes[0]])
    backoff: Words = {}

    def predicted(gram: str) -> float:
        return chance[gram] if gram in chance else backoff.get(gram[:-1], 1) * predicted(gram[1:])

    for grams, size in zip(counts[1:], sizes[1:], strict=True):
        totals: Words = defaultdict(float)
        spared: Words = defaultdict(float)
        for gram, share in grams.items():
            totals[gram[:-1]] += share
            spared[gram[:-1]] += min(share, discount + share * least_backoff)
        ranked = []
        for gram, share in grams.items():
            context = gram[:-1]
            if context in chance and gram[-1] in chance:
                lower = predicted(gram[1:])
                own = (max(share * (1 - least_backoff) - discount, 0) + spared[context] * lower) / totals[context]
                # Pages differ only beyond ASCII.
                worth = share * abs(log(own / lower)) * (1 if gram.isascii() else 12)
                ranked.append((-worth if len(gram) == 3 else -share, gram, own, lower))
        left: dict[str, list[float]] = defaultdict(lambda: [1.0, 1.0])
        for _, gram, own, lower in sorted(ranked)[:size]:
            chance[gram] = own
            left[gram[:-1]][0] -= own
            left[gram[:-1]][1] -= lower
        backoff |= {context: min(max(own, 1e-4) / max(lower, 1e-4), 1) for context, (own, lower) in left.items()}
    return {gram: (-log(share), -log(backoff.get(gram, 1))) for gram, share in chance.items()}


def alphabetic(words: Words, trigrams: int) -> Model:
    # The fewer words were seen, the more is kept back for others.
    return train(count(words, 3), [160, 1500, trigrams], 0.12 / len(words), 0.02)


def wide(words: Words, edge_share: float) -> Model:
    """Word lists cut these scripts where text has no gap, so the edges that they show are replaced."""
    singles, pairs = count(words, 2)
    ends = singles.pop(EDGE)
    letters = {letter: share / (1 - ends) * (1 - edge_share) for letter, share in singles.items()}
    inner = sorted((-share, gram) for gram, share in pairs.items() if EDGE not in gram)[:4000]
    kept = dict(sorted(letters.items(), key=lambda pair: (-pair[1], pair[0]))[:5500])
    bound: Words = defaultdict(float)
    within = {gram: -share / singles[gram[0]] * 0.8 for share, gram in inner if set(gram) <= kept.keys()}
    for gram, share in within.items():
        bound[gram[0]] += share
    model = {letter: (-log(share), -log(1 - bound[letter])) for letter, share in kept.items()}
    model |= {gram: (-log(share + (1 - bound[gram[0]]) * kept[gram[1]]), 0) for gram, share in within.items()}
    return model | {EDGE: (-log(edge_share), 0)}
