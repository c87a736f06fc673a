"""Written by scripts/derive_coefficients.py from IBGE's figures. Do not edit."""

from popgeo.growth.auto.model import (
    Band,
    Calendar,
    Correlations,
    Errors,
    Model,
    NationalBacktest,
    Outlook,
    Rates,
    Rule,
    Shared,
    State,
    Term,
)

CALENDAR = Calendar(
    censuses=(1970, 1980, 1991, 2000, 2010, 2022),
    growth=Rates(
        years=(1975.0, 1985.5, 1995.5, 2005.0, 2016.0, 2027.0, 2037.0, 2052.0, 2072.0),
        rates=(0.8671, 0.8613, 0.8521, 0.7138, 0.0325, 0.0845, -0.0744, -0.3711, -0.7259),
    ),
    urbanisation=Rates(
        years=(1975.0, 1985.5, 1995.5, 2005.0, 2016.0, 2027.0, 2037.0, 2052.0, 2072.0),
        rates=(4.9303, 4.4423, 4.8742, 2.2296, 1.9266, 1.6189, 1.2737, 0.8888, 0.5501),
    ),
)

MODEL = Model(
    calendar=CALENDAR,
    growth=Rule(
        offset=0.0399,
        terms={
            "gain": Term(weight=0.2788, mean=0.5482, spread=0.903, stand_in=0.6485),
            "loss": Term(weight=0.2722, mean=-0.4722, spread=0.7148, stand_in=0.4973),
            "surroundings": Term(weight=0.2875, mean=0.17, spread=0.5895, stand_in=0.314),
            "earlier": Term(weight=0.081, mean=0.037, spread=1.4034, stand_in=0.653),
            "urban_share": Term(weight=0.6868, mean=0.6289, spread=0.224, stand_in=0.0444),
            "own_if_urban": Term(weight=0.5729, mean=0.0691, spread=0.3204, stand_in=0.0022),
            "surroundings_if_urban": Term(
                weight=-0.6108, mean=0.0249, spread=0.1403, stand_in=0.0107
            ),
            "urbanising": Term(weight=0.2117, mean=0.0399, spread=0.551, stand_in=-0.0818),
            "crowding": Term(weight=-0.2781, mean=0.0205, spread=0.1776, stand_in=0.0086),
        },
    ),
    urban=Rule(
        offset=0.1332,
        terms={
            "own": Term(weight=-0.0009, mean=0.1074, spread=2.1953, stand_in=1.0),
            "surroundings": Term(weight=0.4795, mean=0.0943, spread=0.8634, stand_in=0.1716),
            "level": Term(weight=-0.373, mean=0.3497, spread=0.9022, stand_in=0.005),
        },
    ),
    decay=0.0469,
    outlook=Outlook(
        revision=2024,
        year=2022,
        states={
            "AC": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.4995, 0.2411, 0.0602, -0.6768)),
                people=830018,
                undercount=0.0513,
                past=0.912,
                lead=0.6015,
            ),
            "AL": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.0537, -0.0628, -0.2401, -0.8938)
                ),
                people=3127683,
                undercount=0.029,
                past=-0.2732,
                lead=0.0681,
            ),
            "AM": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.9949, 0.7839, 0.3534, -0.4475)),
                people=3941613,
                undercount=0.0655,
                past=0.7331,
                lead=0.6949,
            ),
            "AP": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.5134, 0.2928, 0.1355, -0.6589)),
                people=733759,
                undercount=0.0841,
                past=0.5488,
                lead=0.5743,
            ),
            "BA": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.1517, 0.0793, -0.1033, -0.9114)
                ),
                people=14141626,
                undercount=0.0474,
                past=-0.0854,
                lead=0.0257,
            ),
            "CE": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.4159, 0.2747, 0.0618, -0.7323)),
                people=8794957,
                undercount=0.0418,
                past=0.1024,
                lead=0.0164,
            ),
            "DF": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.5306, 0.3202, 0.0749, -0.9377)),
                people=2817381,
                undercount=0.0479,
                past=1.2818,
                lead=0.6656,
            ),
            "ES": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.6494, 0.4772, 0.16, -0.5925)),
                people=3833712,
                undercount=0.0567,
                past=0.3329,
                lead=0.4023,
            ),
            "GO": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(1.0532, 0.8305, 0.4729, -0.4483)),
                people=7056495,
                undercount=0.0205,
                past=0.5894,
                lead=0.8418,
            ),
            "MA": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.1202, 0.0356, -0.0886, -0.8287)
                ),
                people=6776699,
                undercount=0.0327,
                past=-0.0364,
                lead=0.1429,
            ),
            "MG": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.356, 0.2428, -0.0613, -0.7807)),
                people=20539989,
                undercount=0.0311,
                past=0.0878,
                lead=0.2331,
            ),
            "MS": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.8683, 0.5692, 0.3016, -0.4335)),
                people=2757013,
                undercount=0.0353,
                past=0.5686,
                lead=0.6676,
            ),
            "MT": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(1.5645, 1.2886, 0.8632, -0.0298)),
                people=3658649,
                undercount=0.017,
                past=0.8261,
                lead=1.0011,
            ),
            "PA": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.5766, 0.4263, 0.1762, -0.6285)),
                people=8120131,
                undercount=0.0554,
                past=0.4513,
                lead=0.4103,
            ),
            "PB": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.5107, 0.3283, 0.097, -0.6843)),
                people=3974687,
                undercount=0.033,
                past=-0.0047,
                lead=0.171,
            ),
            "PE": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.2645, 0.1547, -0.032, -0.7663)),
                people=9058931,
                undercount=0.0479,
                past=0.0351,
                lead=0.0689,
            ),
            "PI": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.3097, 0.1344, -0.0825, -0.8522)
                ),
                people=3271199,
                undercount=0.0262,
                past=0.0895,
                lead=0.1561,
            ),
            "PR": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.6196, 0.3792, 0.0815, -0.6314)),
                people=11444380,
                undercount=0.0212,
                past=0.303,
                lead=0.4573,
            ),
            "RJ": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.025, -0.0141, -0.2314, -0.8396)
                ),
                people=16055174,
                undercount=0.072,
                past=0.1423,
                lead=-0.1064,
            ),
            "RN": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.287, 0.1755, -0.0419, -0.8535)),
                people=3302729,
                undercount=0.0379,
                past=0.0312,
                lead=0.1837,
            ),
            "RO": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.3553, 0.2323, -0.0064, -0.7418)
                ),
                people=1581196,
                undercount=0.097,
                past=-0.3116,
                lead=0.1761,
            ),
            "RR": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(3.175, 2.7286, 0.6218, -0.191)),
                people=636707,
                undercount=0.0576,
                past=1.5944,
                lead=1.4902,
            ),
            "RS": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.0694, -0.1077, -0.3598, -0.8714)
                ),
                people=10882965,
                undercount=0.031,
                past=-0.0205,
                lead=0.0762,
            ),
            "SC": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(1.7144, 1.2696, 0.7245, -0.237)),
                people=7610361,
                undercount=0.0245,
                past=0.7355,
                lead=1.0012,
            ),
            "SE": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.4111, 0.2439, 0.0238, -0.8201)),
                people=2210004,
                undercount=0.0288,
                past=0.0944,
                lead=0.2805,
            ),
            "SP": State(
                path=Rates(
                    years=(2022, 2030, 2040, 2070), rates=(0.2738, 0.1268, -0.0932, -0.8096)
                ),
                people=44411238,
                undercount=0.0299,
                past=0.367,
                lead=0.2321,
            ),
            "TO": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.6658, 0.4541, 0.2028, -0.6041)),
                people=1511460,
                undercount=0.0305,
                past=0.1815,
                lead=0.5574,
            ),
            "BR": State(
                path=Rates(years=(2022, 2030, 2040, 2070), rates=(0.4291, 0.2845, 0.0289, -0.7047)),
                people=203080756,
                undercount=0.0383,
                past=0.2053,
                lead=0.2829,
            ),
        },
    ),
)

ERRORS = Errors(
    calendar=CALENDAR,
    calming=0.0168,
    scales={
        "total": {
            "gain": 0.2335,
            "loss": 0.075,
            "no_past": 0.5398,
            "urban_share": -0.2483,
            "size": -0.0771,
            "size_squared": -0.0601,
        },
        "urban": {
            "gain": 0.207,
            "loss": 0.015,
            "no_past": 0.3261,
            "urban_share": -0.8318,
            "size": -0.1123,
            "size_squared": 0.0002,
        },
        "rural": {
            "gain": 0.1889,
            "loss": 0.0535,
            "no_past": 0.41,
            "urban_share": 0.7899,
            "size": 0.1007,
            "size_squared": 0.059,
        },
    },
    bands={
        "auto": {
            "total": Band(
                below=0.0857, above=0.1028, overshoot=0.0, undershoot=0.0, exponent=0.7259
            ),
            "urban": Band(
                below=0.1105, above=0.1407, overshoot=0.0, undershoot=0.0, exponent=0.6165
            ),
            "rural": Band(
                below=0.203, above=0.1652, overshoot=0.0, undershoot=0.0, exponent=0.6319
            ),
        },
        "arithmetic": {
            "total": Band(
                below=0.0817, above=0.1184, overshoot=0.4693, undershoot=0.9201, exponent=0.7134
            ),
            "urban": Band(
                below=0.0522, above=0.2029, overshoot=0.6069, undershoot=1.0689, exponent=0.7433
            ),
            "rural": Band(
                below=0.2342, above=0.069, overshoot=0.8785, undershoot=1.0213, exponent=0.754
            ),
        },
        "geometric": {
            "total": Band(
                below=0.0677, above=0.1022, overshoot=0.7989, undershoot=0.74, exponent=0.7117
            ),
            "urban": Band(
                below=0.0377, above=0.1502, overshoot=0.7861, undershoot=1.2852, exponent=0.7221
            ),
            "rural": Band(
                below=0.246, above=0.0949, overshoot=1.0453, undershoot=0.898, exponent=0.741
            ),
        },
        "decreasing": {
            "total": Band(
                below=0.0661, above=0.1292, overshoot=0.4574, undershoot=0.9005, exponent=0.7478
            ),
            "urban": Band(
                below=0.0518, above=0.1988, overshoot=0.4929, undershoot=1.0496, exponent=0.7564
            ),
            "rural": Band(
                below=0.2322, above=0.0738, overshoot=0.9396, undershoot=1.0237, exponent=0.7403
            ),
        },
        "logistic": {
            "total": Band(
                below=0.0573, above=0.1341, overshoot=0.5855, undershoot=0.7622, exponent=0.8114
            ),
            "urban": Band(
                below=0.0506, above=0.1954, overshoot=0.5353, undershoot=1.1421, exponent=0.7943
            ),
            "rural": Band(
                below=0.2226, above=0.0885, overshoot=1.1019, undershoot=0.9567, exponent=0.7576
            ),
        },
        "multiplicative": {
            "total": Band(
                below=0.0702, above=0.1228, overshoot=0.6736, undershoot=0.8768, exponent=0.7567
            ),
            "urban": Band(
                below=0.0494, above=0.1927, overshoot=0.6703, undershoot=1.0683, exponent=0.7626
            ),
            "rural": Band(
                below=0.2399, above=0.0736, overshoot=0.979, undershoot=1.0125, exponent=0.7511
            ),
        },
        "constant-share": {
            "total": Band(
                below=0.0831, above=0.1217, overshoot=0.7687, undershoot=1.4328, exponent=0.7461
            ),
            "urban": Band(
                below=0.045, above=0.1771, overshoot=0.7272, undershoot=1.337, exponent=0.6765
            ),
            "rural": Band(
                below=0.2458, above=0.0712, overshoot=1.0284, undershoot=0.999, exponent=0.8255
            ),
        },
        "ratio": {
            "total": Band(
                below=0.0647, above=0.1033, overshoot=0.5172, undershoot=1.0074, exponent=0.8398
            ),
            "urban": Band(
                below=0.0468, above=0.1836, overshoot=0.6075, undershoot=1.0513, exponent=0.795
            ),
            "rural": Band(
                below=0.2009, above=0.074, overshoot=1.0826, undershoot=0.9629, exponent=0.7092
            ),
        },
        "aibi": {
            "total": Band(
                below=0.0828, above=0.0946, overshoot=0.5036, undershoot=0.992, exponent=0.7469
            ),
            "urban": Band(
                below=0.0484, above=0.1763, overshoot=0.6052, undershoot=1.0827, exponent=0.7589
            ),
            "rural": Band(
                below=0.2161, above=0.0767, overshoot=1.0403, undershoot=0.9389, exponent=0.7645
            ),
        },
        "logistic-share": {
            "total": Band(
                below=0.0741, above=0.1054, overshoot=0.5571, undershoot=0.9036, exponent=0.7332
            ),
            "urban": Band(
                below=0.049, above=0.1784, overshoot=0.5949, undershoot=1.1724, exponent=0.7534
            ),
            "rural": Band(
                below=0.2141, above=0.0786, overshoot=1.0509, undershoot=0.9267, exponent=0.7699
            ),
        },
        "csp-vsg": {
            "total": Band(
                below=0.1137, above=0.0879, overshoot=0.1831, undershoot=0.9754, exponent=0.7007
            ),
            "urban": Band(
                below=0.0527, above=0.1895, overshoot=0.5943, undershoot=1.3554, exponent=0.7246
            ),
            "rural": Band(
                below=0.2338, above=0.077, overshoot=1.0673, undershoot=0.9558, exponent=0.7972
            ),
        },
        "comparison": {
            "total": Band(
                below=0.09, above=0.1095, overshoot=0.6503, undershoot=1.1576, exponent=0.7377
            ),
            "urban": Band(
                below=0.048, above=0.1763, overshoot=0.6811, undershoot=1.3036, exponent=0.7549
            ),
            "rural": Band(
                below=0.2391, above=0.0793, overshoot=1.0237, undershoot=0.9419, exponent=0.7918
            ),
        },
        "no-change": {
            "total": Band(
                below=0.0557, above=0.1638, overshoot=0.0, undershoot=0.0, exponent=0.809
            ),
        },
    },
    correlations=Correlations(state=0.1345, neighbours=0.3171, neighbours_per_place=5.7473),
    shared=Shared(
        surprise=0.0281, decades=3, undercount=0.0248, undercount_decades=2, own_total=0.3225
    ),
)

NATIONAL = NationalBacktest(
    base_year=2010,
    target_year=2022,
    places=5558,
    mape={
        "auto": 8.1,
        "arithmetic": 11.63,
        "geometric": 20.62,
        "decreasing": 10.71,
        "logistic": 10.2,
        "multiplicative": 13.66,
        "constant-share": 15.6,
        "ratio": 14.35,
        "aibi": 12.43,
        "logistic-share": 12.38,
        "csp-vsg": 10.95,
        "comparison": 13.8,
        "no-change": 9.01,
    },
)
