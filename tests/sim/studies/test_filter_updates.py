from sim.campaign import sweep


def test_the_square_root_flies_on_bits_that_ruin_the_conventional_update():
    settings = {"formats.covariance.words": 3, "formats.covariance.keep_bits": 26}
    updates = {"filter.update": ["square-root", "conventional"]}
    root, conventional = sweep("moon", updates, 1, 1, settings=settings).points
    assert root.campaign.column("miss_km")[0] < 15
    assert not root.campaign.texts("first_alarm")
    assert conventional.campaign.texts("first_alarm") == {0: "negative_variance"}
    assert not conventional.campaign.column("miss_km")[0] < 100  # Or it never arrives.
