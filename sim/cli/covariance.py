"""`midcourse covariance`"""

from sim.cli import options


def covariance(
    scenario: options.ScenarioName,
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Predict the RMS burns, miss and knowledge of a scenario, with an error budget.

    Example: midcourse covariance moon --set errors.sextant.bias_rad=0.0002
    """
    chosen = options.chosen_scenario(scenario, settings, None, None)
    from sim import analysis
    from sim.analysis.summaries import covariance_summary

    result = analysis.covariance(chosen)
    if as_json:
        options.print_json(result.to_json())
    else:
        print(covariance_summary(result))
