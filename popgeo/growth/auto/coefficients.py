"""Written by scripts/derive_coefficients.py from Brazil's censuses. Do not edit."""

from popgeo.growth.auto.model import (
    Band,
    Calendar,
    Correlations,
    Errors,
    Fading,
    Model,
    Rule,
    Slowing,
    Term,
)

CALENDAR = Calendar(
    censuses=(1970, 1980, 1991, 2000, 2010),
    municipalities=5565,
    country=Slowing(first_rate=4.1782, inflection_year=1982.2214),
    lag=Fading(rate=0.5218, year=2005.0, decay=0.037),
    urbanising=Fading(rate=3.0055, year=2005.0, decay=0.0193),
)

MODEL = Model(
    calendar=CALENDAR,
    growth=Rule(
        offset=-0.0475,
        terms={
            "gain": Term(weight=0.3048, mean=0.6949, spread=1.1377, stand_in=0.6627),
            "loss": Term(weight=0.2207, mean=-0.625, spread=0.9326, stand_in=0.5489),
            "surroundings": Term(weight=0.4044, mean=0.0288, spread=0.6919, stand_in=0.2977),
            "earlier": Term(weight=0.1157, mean=0.1136, spread=1.3612, stand_in=0.5898),
            "urbanising": Term(weight=0.2002, mean=0.2377, spread=0.718, stand_in=-0.0694),
            "size": Term(weight=0.0833, mean=0.0266, spread=0.6409, stand_in=0.1584),
        },
    ),
    urban=Rule(
        offset=0.0495,
        terms={
            "own": Term(weight=0.1188, mean=0.2329, spread=2.6219, stand_in=1.0),
            "surroundings": Term(weight=0.3593, mean=0.1852, spread=1.0328, stand_in=0.1525),
            "level": Term(weight=-0.268, mean=0.1943, spread=0.9213, stand_in=0.0001),
        },
    ),
    decay=0.0449,
)

ERRORS = Errors(
    calendar=CALENDAR,
    calming=0.0236,
    scales={
        "total": {
            "gain": 0.2211,
            "loss": 0.0532,
            "no_past": 0.5821,
            "urban_share": -0.2539,
            "size": -0.1024,
            "size_squared": -0.0264,
        },
        "urban": {
            "gain": 0.2088,
            "loss": 0.0163,
            "no_past": 0.2798,
            "urban_share": -0.6529,
            "size": -0.1436,
            "size_squared": 0.0096,
        },
        "rural": {
            "gain": 0.1892,
            "loss": 0.0531,
            "no_past": 0.4498,
            "urban_share": 0.6819,
            "size": 0.0264,
            "size_squared": 0.0479,
        },
    },
    bands={
        "auto": {
            "total": Band(
                below=0.0853,
                above=0.1253,
                overshoot=0.0,
                undershoot=0.0,
                exponent=0.7779,
            ),
            "urban": Band(
                below=0.1094,
                above=0.1508,
                overshoot=0.0,
                undershoot=0.0,
                exponent=0.6288,
            ),
            "rural": Band(
                below=0.1927,
                above=0.2026,
                overshoot=0.0,
                undershoot=0.0,
                exponent=0.6759,
            ),
        },
        "arithmetic": {
            "total": Band(
                below=0.0806,
                above=0.1417,
                overshoot=0.3859,
                undershoot=0.8848,
                exponent=0.7243,
            ),
            "urban": Band(
                below=0.0507,
                above=0.2084,
                overshoot=0.5294,
                undershoot=1.1373,
                exponent=0.7891,
            ),
            "rural": Band(
                below=0.2613,
                above=0.0881,
                overshoot=0.5876,
                undershoot=1.0175,
                exponent=0.8432,
            ),
        },
        "geometric": {
            "total": Band(
                below=0.0738,
                above=0.1272,
                overshoot=0.7408,
                undershoot=0.6874,
                exponent=0.7258,
            ),
            "urban": Band(
                below=0.041,
                above=0.1697,
                overshoot=0.7286,
                undershoot=1.3524,
                exponent=0.7807,
            ),
            "rural": Band(
                below=0.271,
                above=0.1191,
                overshoot=0.8621,
                undershoot=0.8584,
                exponent=0.8113,
            ),
        },
        "decreasing": {
            "total": Band(
                below=0.0687,
                above=0.1577,
                overshoot=0.4255,
                undershoot=0.8896,
                exponent=0.7544,
            ),
            "urban": Band(
                below=0.0509,
                above=0.2104,
                overshoot=0.4738,
                undershoot=1.1458,
                exponent=0.8164,
            ),
            "rural": Band(
                below=0.2541,
                above=0.091,
                overshoot=0.6826,
                undershoot=1.0223,
                exponent=0.8396,
            ),
        },
        "logistic": {
            "total": Band(
                below=0.0622,
                above=0.1633,
                overshoot=0.5187,
                undershoot=0.757,
                exponent=0.8232,
            ),
            "urban": Band(
                below=0.0502,
                above=0.2063,
                overshoot=0.4817,
                undershoot=1.2282,
                exponent=0.8611,
            ),
            "rural": Band(
                below=0.247,
                above=0.1084,
                overshoot=0.7887,
                undershoot=0.9428,
                exponent=0.8472,
            ),
        },
        "multiplicative": {
            "total": Band(
                below=0.0737,
                above=0.1467,
                overshoot=0.5951,
                undershoot=0.8696,
                exponent=0.7833,
            ),
            "urban": Band(
                below=0.0492,
                above=0.2018,
                overshoot=0.6122,
                undershoot=1.1375,
                exponent=0.835,
            ),
            "rural": Band(
                below=0.2642,
                above=0.092,
                overshoot=0.721,
                undershoot=1.0066,
                exponent=0.8299,
            ),
        },
        "constant-share": {
            "total": Band(
                below=0.0906,
                above=0.1509,
                overshoot=0.7546,
                undershoot=1.0093,
                exponent=0.7797,
            ),
            "urban": Band(
                below=0.0449,
                above=0.1847,
                overshoot=0.6903,
                undershoot=1.6701,
                exponent=0.7064,
            ),
            "rural": Band(
                below=0.281,
                above=0.094,
                overshoot=0.8843,
                undershoot=1.001,
                exponent=0.9088,
            ),
        },
        "ratio": {
            "total": Band(
                below=0.0677,
                above=0.1324,
                overshoot=0.4731,
                undershoot=1.0013,
                exponent=0.8639,
            ),
            "urban": Band(
                below=0.0474,
                above=0.2025,
                overshoot=0.5757,
                undershoot=1.0575,
                exponent=0.8624,
            ),
            "rural": Band(
                below=0.2217,
                above=0.0949,
                overshoot=0.8346,
                undershoot=0.9525,
                exponent=0.8139,
            ),
        },
        "aibi": {
            "total": Band(
                below=0.0845,
                above=0.1208,
                overshoot=0.4519,
                undershoot=0.9719,
                exponent=0.7755,
            ),
            "urban": Band(
                below=0.0484,
                above=0.1903,
                overshoot=0.5683,
                undershoot=1.078,
                exponent=0.8126,
            ),
            "rural": Band(
                below=0.2426,
                above=0.0999,
                overshoot=0.8314,
                undershoot=0.9219,
                exponent=0.8491,
            ),
        },
        "logistic-share": {
            "total": Band(
                below=0.0714,
                above=0.1347,
                overshoot=0.5282,
                undershoot=0.8494,
                exponent=0.768,
            ),
            "urban": Band(
                below=0.0486,
                above=0.1915,
                overshoot=0.5635,
                undershoot=1.2434,
                exponent=0.803,
            ),
            "rural": Band(
                below=0.2392,
                above=0.1026,
                overshoot=0.8616,
                undershoot=0.908,
                exponent=0.8493,
            ),
        },
        "csp-vsg": {
            "total": Band(
                below=0.1194,
                above=0.1053,
                overshoot=0.0699,
                undershoot=0.8803,
                exponent=0.7266,
            ),
            "urban": Band(
                below=0.0515,
                above=0.198,
                overshoot=0.5629,
                undershoot=1.41,
                exponent=0.7722,
            ),
            "rural": Band(
                below=0.2648,
                above=0.1021,
                overshoot=0.8034,
                undershoot=0.9433,
                exponent=0.8737,
            ),
        },
        "comparison": {
            "total": Band(
                below=0.091,
                above=0.1387,
                overshoot=0.6559,
                undershoot=1.1489,
                exponent=0.7764,
            ),
            "urban": Band(
                below=0.0474,
                above=0.1878,
                overshoot=0.652,
                undershoot=1.4358,
                exponent=0.8101,
            ),
            "rural": Band(
                below=0.268,
                above=0.1048,
                overshoot=0.8451,
                undershoot=0.917,
                exponent=0.8718,
            ),
        },
        "no-change": {
            "total": Band(
                below=0.0619,
                above=0.1999,
                overshoot=0.0,
                undershoot=0.0,
                exponent=0.8221,
            ),
        },
    },
    correlations=Correlations(
        country=0.0475,
        state=0.097,
        neighbours=0.0454,
        neighbours_per_place=5.7473,
    ),
)
