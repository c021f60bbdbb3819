"""The oracle's numbers and mixtures as code for lbtools."""

from fractions import Fraction

from oracle import shapes


def number(value):
    """A fraction, with long runs of zeros as powers of ten."""
    value = Fraction(value)
    parts = [value.numerator, value.denominator]
    for index, whole in enumerate(parts):
        zeros = len(str(whole)) - len(str(whole).rstrip("0"))
        parts[index] = f"{whole // 10**zeros}*10**{zeros}" if zeros > 5 else str(whole)
    return parts[0] if value.denominator == 1 else f"F({parts[0]}, {parts[1]})"


def numbers(values):
    return f"[{', '.join(map(number, values))}]"


def _standard(shape):
    match shape:
        case shapes.Polynomial():
            return f"lb.Piecewise([(0, 1, {numbers(shape.density)})])"
        case shapes.Exponential():
            return "lb.Exponential(1)"
        case shapes.Beta():
            return f"lb.Beta({number(shape.a)}, {number(shape.b)})"
        case shapes.PowerImage():
            path = [0, 1 - shape.share, *[0] * (shape.degree - 2), shape.share]
            return f"lb.Beta({number(shape.beta)}, 1).image({numbers(path)})"
        case shapes.HalfNormal():
            return "lb.Normal(0, 1).truncated(0, None)"
        case shapes.CutNormal():
            return "lb.Normal(F(1, 4), F(1, 2)).truncated(0, 1)"
        case shapes.Cosine():
            return f"lb.Density(1 - R('{shape.height}') * cos(2 * pi * x), 0, 1)"
        case shapes.Reciprocal():
            return "lb.Density(1 / (1 + x), 0, 1, normalize=True)"
        case shapes.Logistic():
            return "lb.Density(exp(-x) / (1 + exp(-x)) ** 2)"
    raise TypeError(shape)


def _component(part, scale, shift):
    origin, blur = number(part.origin * scale + shift), part.blur * abs(scale)
    if isinstance(part.shape, shapes.Point):
        return f"lb.Normal({origin}, {number(blur)})" if blur else f"lb.Dirac({origin})"
    placed = f"{_standard(part.shape)}.image([{origin}, {number(part.width * scale)}])"
    return f"{placed}.smoothed({number(blur)})" if blur else placed


def law(parts, scale=1, shift=0):
    """The law of scale·X + shift."""
    if len(parts) == 1:
        return _component(parts[0], scale, shift)
    components = (f"({number(part.weight)}, {_component(part, scale, shift)})" for part in parts)
    return f"lb.Mixture([{', '.join(components)}])"
