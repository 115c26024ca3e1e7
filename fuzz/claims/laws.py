"""The material of claims about limits, integrals and convexity. Each law holds only for some a and b."""

#: A function, a point, and the limit.
LIMITS: list[tuple[str, ...]] = [
    ("(1 + a/x)^(b*x)", "oo", "exp(a*b)"),
    ("x^a/(x^a + x^b)", "oo", "1"),
    ("log(exp(a*x) + exp(b*x))/x", "oo", "max(a, b)"),
    ("(x^a + x^b)/x^min(a, b)", "0+", "1"),
    ("x^a*log(x)", "0", "0"),
    ("x^(-a)", "0", "oo"),
    ("(x^a - 1)/(x^b - 1)", "1", "a/b"),
    ("sqrt(x^2 + a*x) + x", "-oo", "-a/2"),
    ("abs(x - a)/(x - a)", "b", "1"),
    ("x^a*sin(1/x)", "0+", "0"),
    ("(2*x^(-a) - 1)^(-1/a)/x", "0+", "2^(-1/a)"),
    ("(1 - 2*x + x^(2^a))/(1 - x)", "1-", "2 - 2^a"),
    ("Phi(-x - a/x)/Phi(-x)", "oo", "exp(-a)"),
    ("log(Phi(-a*x))/x^2", "oo", "-a^2/2"),
    ("x^a*exp(x^2/2)*Phi(-x)", "oo", "0"),
    ("Gamma(x + a)/(Gamma(x)*x^b)", "oo", "0"),
    ("pgamma(b*x, a)/x^a", "0+", "b^a/Gamma(a + 1)"),
    ("x*((1 + x^(-a))^b - 1)", "oo", "0"),
    ("exp(x^a)/exp((x + 1)^a)", "oo", "1"),
    ("(a^x + b^x)^(1/x)", "oo", "max(a, b)"),
]
#: A function, two ends, and the integral.
INTEGRALS: list[tuple[str, ...]] = [
    ("x^(a - 1)", "0", "1", "1/a"),
    ("x^(-a)", "1", "2", "(2^(1 - a) - 1)/(1 - a)"),
    ("x^(-a)", "1", "oo", "oo"),
    ("x^(a - 1)*exp(-b*x)", "0", "oo", "Gamma(a)/b^a"),
    ("x^(a - 1)*exp(-x)", "b", "oo", "Gamma(a)*(1 - pgamma(b, a))"),
    ("exp(-x^a)", "0", "oo", "Gamma(1 + 1/a)"),
    ("x^(a - 1)*(1 - x)^(b - 1)", "0", "1", "Gamma(a)*Gamma(b)/Gamma(a + b)"),
    ("x^(a - 1)/(1 + x)", "0", "oo", "pi/sin(pi*a)"),
    ("exp(b*x - a*x^2)", "-oo", "oo", "sqrt(pi/a)*exp(b^2/(4*a))"),
    ("exp(-a*x)*cos(b*x)", "0", "oo", "a/(a^2 + b^2)"),
    ("1/(x - a)^2", "1", "2", "1/(1 - a) - 1/(2 - a)"),
    ("1/(x - a)", "-1", "1/2", "log(abs((1/2 - a)/(1 + a)))"),
    ("1/(a^2 + x^2)", "0", "oo", "pi/(2*a)"),
    ("1/(1 + a + cos(x))", "0", "2*pi", "2*pi/sqrt(a^2 + 2*a)"),
    ("abs(x - a)", "0", "1", "a^2 - a + 1/2"),
    ("exp(-max(a*x, b*x))", "0", "oo", "1/a"),
    ("(exp(-a*x) - exp(-b*x))/x", "0", "oo", "log(b/a)"),
    ("x^(a - 1)*log(x)", "0", "1", "-1/a^2"),
    ("Phi(-a*x)", "0", "oo", "1/(a*sqrt(2*pi))"),
    ("1/x", "a", "b", "log(b/a)"),
]

EXPONENTS = ["2", "3", "(-1)", "(-2)", "(1/2)", "(-1/2)", "(3/2)", "a", "a", "(-a)", "b", "(a - 1)"]
#: Functions of something large, X. P is an exponent and C a number.
GROWTHS = [
    *(
        "X",
        "X^P",
        "X^P + C",
        "a*X + b",
        "log(X)",
        "exp(-X)",
        "exp(a*X)",
        "exp(X^P)",
        "1 + a/X",
        "exp(b/X) - 1",
    ),
    *(
        "log(1 + X^P)",
        "sin(1/X)",
        "sin(X)",
        "2 + cos(X)",
        "atan(a*X)",
        "sqrt(X^2 + C*X)",
        "Phi(-X)",
        "erf(1/X)",
    ),
    *("Gamma(X + a)/Gamma(X)", "tanh(X)", "1 - cos(a/X)", "a", "C"),
]
JOINS = [
    *("(U + V)", "(U - V)", "(U*V)", "(U*V)", "(U/V)", "(U/V)", "(U/(U + V))", "(U^P*V)", "(log(U)/V)"),
    *("max(U, V)", "(abs(U)/V)", "((1 + 1/U)^V)", "(U^P - V^P)"),
]
FACTORS = [
    *("x", "x^P", "x^P", "(1 + x)^P", "(1 - x)^P", "abs(x - a)^P", "1/(x - b)", "1/(1 + x^2)", "1/(x^2 - 1)"),
    *(
        "exp(-x)",
        "exp(-a*x)",
        "exp(-x^2)",
        "exp(-x^P)",
        "exp(-abs(x))",
        "log(x)",
        "log(1 + x)",
        "1/(1 + exp(x))",
    ),
    *("sin(x)", "cos(a*x)", "tan(x)", "atan(x)", "min(x, a)", "max(0, 1 - b*x)", "Phi(-x)", "pgamma(x, 3/2)"),
]
RANGES = [
    *(("0", "1"), ("0", "1"), ("0", "oo"), ("0", "oo"), ("1", "oo"), ("-1", "1"), ("1/2", "2")),
    *(("-oo", "oo"), ("0", "a"), ("a", "oo"), ("a", "b"), ("2", "0"), ("0", "pi")),
]

SETS = {"P": "(0, oo)", "N": "[0, oo)", "R": "(-oo, oo)", "U": "(0, 1)", "C": "[0, 1]", "G": "[1, oo)"}
#: The lesser side, the greater, and the set that each symbol usually has.
INEQUALITIES = [
    ("x*y", "t*x^(1/t) + (1 - t)*y^(1/(1 - t))", "x:N y:N t:U"),
    ("x^t*y^(1 - t)", "t*x + (1 - t)*y", "x:P y:P t:C"),
    ("1 + p*(x - 1)", "x^p", "x:N p:G"),
    ("exp(t*x + (1 - t)*y)", "t*exp(x) + (1 - t)*exp(y)", "x:R y:R t:C"),
    ("((x + y + z)/3)^p", "(x^p + y^p + z^p)/3", "x:P y:P z:P p:G"),
    ("((x^t + y^t)/2)^(1/t)", "((x^p + y^p)/2)^(1/p)", "x:P y:P t:U p:G"),
    ("x^t*y^(1 - t) + z^t", "(x + z)^t*(y + 1)^(1 - t)", "x:P y:P z:P t:U"),
    ("((x + z)^p + (y + 1)^p)^(1/p)", "(x^p + y^p)^(1/p) + (z^p + 1)^(1/p)", "x:P y:P z:P p:G"),
    ("(x + y)*log((x + y)/(z + 1))", "x*log(x/z) + y*log(y)", "x:P y:P z:P"),
    ("(x + y)^t", "x^t + y^t", "x:N y:N t:U"),
    ("log(exp(p*x) + exp(p*y))/p", "max(x, y) + log(2)/p", "x:R y:R p:P"),
    ("Phi(-x)", "exp(-x^2/2)/(x*sqrt(2*pi))", "x:P"),
    ("x*exp(-x^2/2)/(sqrt(2*pi)*(p + x^2))", "Phi(-x)", "x:N p:G"),
    ("Phi(-x)", "exp(t^2/2 - t*x)", "x:R t:P"),
    ("1 - exp(-x^2)", "erf(x)", "x:N"),
    ("pgamma(x, p)", "x^p/Gamma(p + 1)", "x:N p:P"),
    ("x^p*exp(-x)/Gamma(p + 1)", "pgamma(x, p)", "x:N p:P"),
    ("pbeta(x, t, p)", "x^t*Gamma(t + p)/(Gamma(t + 1)*Gamma(p))", "x:C t:P p:G"),
]
