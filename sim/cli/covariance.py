"""`midcourse covariance`"""

from sim.cli import options, terminal


def covariance(
    scenario: options.ScenarioName,
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Predict the RMS burns, miss and navigation error of a scenario, with an error budget.

    Example: midcourse covariance moon --set errors.sextant.bias_rad=0.0002
    """
    chosen = options.chosen_scenario(scenario, settings, None, None)
    from sim import analysis
    from sim.analysis.summaries import covariance_summary

    result = analysis.covariance(chosen)
    terminal.show(result.to_json(), covariance_summary(result), as_json)
