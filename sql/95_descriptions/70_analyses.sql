-- Sizing, sensitivity and the comparison of strategies.
insert into util.column_description (column_name, description) values
('analysis_id', 'The number of the analysis. A later analysis has a higher one.'),
('request', 'The options with which the analysis was made, as JSON.'),
('outdated', 'Why the analysis no longer describes the scenario. Null while it does.'),
('out_of_date', 'Why the comparison no longer describes the scenario. Null while it does.'),
('rank', 'The place of the candidate. Rank 1 is the best.'),
('duration_h', 'The capacity divided by the power, in hours.'),
('break_even_capex_per_kwh',
    'The capex_per_kwh at which the NPV is zero, in PLN/kWh. It is negative where even free '
    'capacity would not pay.'),
('peak_import_kw', 'The highest mean import of a step with the battery, in kW.'),
('peak_reduction_kw', 'The peak import without the battery minus that with it, in kW.'),
('cheapest_contract_kw',
    'The contracted power with the lowest fixed and excess-power fees, in kW. Null where it was '
    'not computed.'),
('score',
    'The value of the objective, lowered for each soft constraint that is broken. Higher is '
    'better.'),
('is_feasible', 'True if the candidate meets every hard constraint.'),
('variant', 'S, M or L for the best battery of the shortest, the middle or the longest duration.'),
('is_pareto',
    'True if the battery is feasible and no other feasible one beats it in both NPV and cycles.'),
('picks', 'The picks that this candidate is: npv_max, cycles_max or balanced.'),
('is_refinement', 'True if the search added this size to its first ones.'),
('changes', 'The parameters that give a scenario this battery, as JSON.'),
('violations', 'The constraints that the candidate breaks, in words.'),
('size_text', 'The power and the capacity as a label.'),
('parameter', 'The name of the input that is varied.'),
('npv_base_pln', 'The NPV with no input varied, in PLN.'),
('base_value', 'The scenario''s own value of the input, in that input''s unit.'),
('low_value', 'The lower value that was tried.'),
('high_value', 'The higher value that was tried.'),
('npv_low_pln', 'The NPV at low_value, in PLN.'),
('npv_high_pln', 'The NPV at high_value, in PLN.'),
('swing_pln', 'The absolute difference of npv_high_pln and npv_low_pln.'),
('break_even_value', 'The value of the input at which the NPV is zero. Null where none was found.'),
('range_text', 'low_value and high_value as a label.'),
('break_even_text', 'break_even_value as a label.'),
('reversals', 'A sentence for each end of the range at which the NPV changes its sign.'),
('is_chosen', 'True for the strategy that the scenario had when the comparison was made.'),
('cannot_run', 'Why the strategy has no figures. Null where it ran.'),
('share_of_optimum_pct', 'The savings as a share of those of the strategy optimal, in per cent.'),
('annual_savings_without_arbi_pln',
    'The yearly savings of a rule with procent_arbitrazu=0, in PLN. Null where there is no ARBI '
    'track.'),
('annual_savings_persistence_pln',
    'The yearly savings of day_ahead with forecast=persistence, in PLN, where it was compared '
    'with perfect forecasts.');

insert into util.column_description (column_name, only_in, description) values
('kind', '{output.analysis, output.latest_analysis}',
    'The kind of analysis, such as sizing or sensitivity.'),
('result', '{output.analysis, output.latest_analysis, output.comparison}',
    'The whole result, as JSON.');
