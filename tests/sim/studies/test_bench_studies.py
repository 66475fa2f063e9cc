from bench.studies import cliff
from sim.campaign import sweep


def test_the_cliff_is_above_every_bad_point():
    def points(*outcomes):
        rows = enumerate(outcomes, 10)
        return [{"value": n, "failed": bad, "miss_km": {"rms": km}} for n, (bad, km) in rows]

    assert cliff(points((0, 8), (0, 13), (0, 12), (0, 10))) == 12
    assert cliff(points((0, 10), (1, None), (0, 10))) == 12
    assert cliff(points((0, 10), (1, 10))) is None


def test_the_square_root_flies_on_bits_that_ruin_the_conventional_update():
    settings = {"formats.covariance.words": 3, "formats.covariance.keep_bits": 26}
    updates = {"filter.update": ["square-root", "conventional"]}
    root, conventional = sweep("moon", updates, 1, 1, settings=settings).points
    assert root.campaign.column("miss_km")[0] < 15
    assert not root.campaign.texts("first_alarm")
    assert conventional.campaign.texts("first_alarm") == {0: "negative_variance"}
    assert not conventional.campaign.column("miss_km")[0] < 100  # Or it never arrives.
