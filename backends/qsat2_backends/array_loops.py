"""Integer states sent through 2x2 matrices one after another, where each waits for an earlier one."""

# The sum of two products of integers up to this size fits in a word.
_LARGEST = 2**30


def step_in_turn(matrices: memoryview, sources: memoryview, states: memoryview, first: int) -> bool:
    """Fill `states` from column `first` on, in lowest terms. False if a number is too long for that."""
    for step in range(len(sources)):
        a, b, c, d = matrices[0, step], matrices[1, step], matrices[2, step], matrices[3, step]
        x, y = states[0, sources[step]], states[1, sources[step]]
        if max(a, b, c, d, x, y) > _LARGEST or min(a, b, c, d, x, y) < -_LARGEST:
            return False
        x, y = a * x + b * y, c * x + d * y
        divisor, rest = x if x > 0 else -x, y if y > 0 else -y
        while rest:
            divisor, rest = rest, divisor % rest
        divisor = max(divisor, 1)
        states[0, first + step], states[1, first + step] = x // divisor, y // divisor
    return True
