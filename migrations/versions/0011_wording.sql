-- One row is a comment that sql/95_descriptions wrote, and that it may therefore write anew.
create table util.applied_description (
    relation text,
    column_name text,
    description text not null,
    primary key (relation, column_name)
);

-- A null label stays as it is.
update params.parameter as p
set label = coalesce(reworded.label, p.label), meaning = reworded.meaning
from (values
('emax', null, 'This is the nameplate capacity. With 0 there is no battery.'),
('procent_arbitrazu', null,
    'This share of the capacity does arbitrage (the ARBI track). The strategy controls the rest '
    '(the OZE track).'),
('moc_pv_pp', null, 'This installed power multiplies the pv_pp profile.'),
('moc_pv_wz', null, 'This installed power multiplies the pv_wz profile.'),
('moc_wiatr', null, 'This installed power multiplies the wiatr profile.'),
('zmiany_konsumpcji', 'Load change', 'The whole load is scaled up or down by this much.'),
('eta_ch', null, 'This is the one-way efficiency from the AC side to the cells.'),
('eta_dis', null, 'This is the one-way efficiency from the cells to the AC side.'),
('c_rate_ch', 'Charge C-rate', 'The maximum charging power is this rate times the capacity.'),
('c_rate_dis', 'Discharge C-rate',
    'The maximum discharging power is this rate times the capacity.'),
('bess_lambda_month', null, 'The battery loses this fraction of its stored energy in a month.'),
('soc_min', 'Minimum state of charge',
    'Discharging stops at this fraction of each track''s capacity.'),
('soc_max', 'Maximum state of charge',
    'Charging stops at this fraction of each track''s capacity.'),
('soc_initial', null,
    'Each track starts at this fraction of its capacity. With none, it starts at soc_min.'),
('aux_mw', 'Auxiliary load',
    'The battery''s own equipment draws this power all the time. It is added to the load only in '
    'the case with a battery.'),
('cooling_pct', null, 'Cooling uses this share of the throughput, which lowers both efficiencies.'),
('cycles_per_day', 'Arbitrage hours per day',
    'Arbitrage buys for at most this many hours a day. Each step of buying is paired with a step '
    'of selling.'),
('base_min_profit_pln_mwh', 'Minimum spread',
    'A pair of steps trades when its prices differ by at least this much.'),
('bonus_hrs_ch', null, 'bonus_ch_window applies to pairs that buy in these local hours.'),
('bonus_hrs_dis', null, 'bonus_dis_window applies to pairs that sell in these local hours.'),
('bonus_ch_window', null,
    'This is added to the minimum spread in the preferred hours to buy. A negative value lets '
    'more pairs trade.'),
('bonus_dis_window', null,
    'This is added to the minimum spread in the preferred hours to sell. A negative value lets '
    'more pairs trade.'),
('soc_low_threshold', 'Low state of charge',
    'bonus_low_soc_ch applies while the ARBI track is at or below this state of charge.'),
('soc_high_threshold', 'High state of charge',
    'bonus_high_soc_dis applies while the ARBI track is at or above this state of charge.'),
('bonus_low_soc_ch', 'Bonus at a low state of charge',
    'This is added to the minimum spread for buying while the state of charge is low.'),
('bonus_high_soc_dis', 'Bonus at a high state of charge',
    'This is added to the minimum spread for selling while the state of charge is high.'),
('arbi_dis_to_load', null,
    'When true, the ARBI track also covers the site''s deficit in an expensive step. When false, '
    'it only exports.'),
('pcc_import_mw', null,
    'The connection cannot import more than this. Load that is still not covered is unserved.'),
('pcc_export_mw', null,
    'The connection cannot export more than this. Enter 0 for a zero-export site.'),
('curtail_at_negative_price', null,
    'When true, the site does not export while the export price is negative.'),
('contracted_power_mw', null,
    'The fixed network fee and the excess-power fee depend on this power (moc umowna). Charging '
    'from the grid never raises import above it.'),
('contracted_power_with_battery_mw', null,
    'This replaces the contracted power in the case with the battery.'),
('unserved_cost_pln_mwh', null,
    'Unserved load has this cost in the savings and in planning. It is not part of the spot cost.'),
('strategy', null,
    'The strategy decides when the battery charges and discharges. It does not control the ARBI '
    'track.'),
('min_deficit_mw', 'Minimum deficit',
    'The strategy threshold leaves a deficit up to this size to the grid.'),
('priority_hours', null,
    'The strategy threshold covers a deficit of any size in these local hours.'),
('evening_start_hour', 'Start of the evening',
    'The strategy evening releases its reserve at this local hour.'),
('evening_end_hour', 'End of the evening',
    'The strategy evening holds its reserve again from this local hour.'),
('evening_reserve_fraction', null,
    'The strategy evening holds this fraction of the usable capacity for the evening.'),
('buy_threshold_pln_mwh', null,
    'The strategy price charges from the grid while the spot price is below this.'),
('sell_threshold_pln_mwh', null,
    'The strategy price also discharges to the grid while the spot price is above this.'),
('peak_limit_mw', null,
    'The strategies peak_shaving and stacked keep import within this limit. With none, the limit '
    'is the contracted power.'),
('peak_reserve_fraction', null,
    'The strategy stacked keeps this fraction of the usable capacity for peak shaving.'),
('wear_cost_pln_mwh', null,
    'A strategy that plans a schedule discharges only where a MWh earns at least this much. The '
    'cost is on no bill.'),
('forecast', null,
    'With perfect, day_ahead knows load and generation exactly. With persistence, it forecasts '
    'them from earlier days.'),
('solver_time_limit_s', null, 'Planning under optimal or day_ahead may take at most this long.'),
('price_series', null,
    'The spot prices come from this series: fixing_i, fixing_ii, rce or an imported one.'),
('period_start', null,
    'The period starts on this day. With none, it starts where the load starts.'),
('period_end', null, 'The period ends with this day. With none, it ends where the load ends.'),
('max_gap_h', null, 'Gaps in an input are filled up to this length. A longer gap stops the run.'),
('profile_year', 'Profile year',
    'The load is moved to this year, and keeps its weekdays and local time.'),
('tariff', null,
    'This is the distribution tariff, such as pge_b23. With none, only energy is billed.'),
('tariff_year', null,
    'The last rates and rules of this year apply to a profile of any year. With none, the '
    'tariff''s newest year is used.'),
('zone_clock', null,
    'With winter, the meter keeps its zones on winter time all year. With wall, it follows the '
    'change to summer time.'),
('capacity_clock', null,
    'The peak hours of the capacity fee follow local time (wall) or winter time (winter). No '
    'source confirms the default.'),
('phases', null, 'The connection has 1 or 3 phases. This sets the fixed network fee of a G group.'),
('network_fixed_pln_kw_month', null,
    'This replaces the tariff''s rate for contracted power, which also prices excess power.'),
('network_fixed_pln_month', null, 'This replaces the flat fixed network fee of a G group.'),
('network_variable_pln_mwh', null,
    'These replace the tariff''s variable rates in both seasons. Give one for each zone.'),
('subscription_pln_month', 'Subscription fee',
    'This replaces the tariff''s subscription fee, which assumes monthly billing.'),
('quality_fee_pln_mwh', null, 'This replaces the national rate.'),
('oze_fee_pln_mwh', null, 'This replaces the national rate.'),
('cogeneration_fee_pln_mwh', null, 'This replaces the national rate.'),
('capacity_fee_pln_mwh', 'Capacity fee rate',
    'This replaces the national rate for import in peak hours.'),
('capacity_fee_pln_month', null,
    'This replaces the flat fee of households and of low-voltage sites up to 16 kW.'),
('excise_pln_mwh', null, 'This replaces the national rate.'),
('vat_pct', null, 'This replaces the national rate.'),
('contract', null,
    'Imported energy is bought at the spot price, at a fixed price or at a price for each zone.'),
('spot_factor', null, 'Under a spot contract, the spot price is multiplied by this.'),
('margin_pln_mwh', null, 'Under a spot contract, this is added to the price.'),
('fixed_price_pln_mwh', null, 'Under a fixed contract, this is the price of energy, net of VAT.'),
('zone_prices_pln_mwh', null,
    'Under a zones contract, these are the prices of energy, net of VAT. Give one for each zone '
    'of the tariff.'),
('trade_fee_pln_month', null, 'The seller charges this fee each month.'),
('excise_in_price', null,
    'When true, the price of energy includes excise, so excise is not billed separately.'),
('vat_recoverable', null,
    'When false, the savings include VAT, and CAPEX should be entered with VAT too.'),
('export_contract', null,
    'Exported energy is sold at the spot price, at a fixed price or under net-billing.'),
('export_factor', null, 'Under a spot export contract, the spot price is multiplied by this.'),
('export_margin_pln_mwh', null, 'Under a spot export contract, this is subtracted from the price.'),
('export_price_pln_mwh', null, 'Under a fixed export contract, an exported MWh earns this.'),
('export_floor_pln_mwh', 'Minimum export price',
    'Under a spot export contract, an exported MWh earns at least this, after the factor and the '
    'margin.'),
('export_price_series', null,
    'Export is priced by this series. With none, it is price_series, or rce under net-billing.'),
('deposit_lowers_vat', null,
    'When false, VAT under net-billing is due on all energy bought. No source confirms the '
    'default.'),
('capex_per_kwh', null, 'Each kWh of the battery''s nameplate capacity costs this much.'),
('capex_per_kw', null,
    'Each kW costs this much. The larger of the charging and the discharging power counts.'),
('capex_fixed_pln', null, 'This cost is added once to a battery of any size.'),
('grant_pct', null, 'A grant pays this share of the initial CAPEX.'),
('capex_pv_per_kwp', null,
    'Above 0, the whole project is appraised too. Leave 0 for PV that the site already owns.'),
('capex_wind_per_kw', null,
    'Above 0, the whole project is appraised too. Leave 0 for wind turbines that the site already '
    'owns.'),
('opex_pct', null, 'Operation costs this share of CAPEX before the grant each year.'),
('discount_rate', null, 'This is a yearly rate, written as a fraction: 0.07 is 7%.'),
('project_years', null, 'The cash flow covers this many years.'),
('price_growth_pct', null, 'The savings grow by this much each year, from the second year.'),
('degradation_year1_pct', 'Degradation in the first year',
    'A battery loses this share of its capacity in its first year.'),
('degradation_pct_per_year', 'Degradation in later years',
    'A battery loses this share of its remaining capacity in each later year.'),
('degradation_pct_per_cycle', 'Degradation per cycle',
    'A battery loses this share of its capacity with each full cycle, in addition to the yearly '
    'degradation.'),
('cycle_life', null, 'The battery is replaced after this many equivalent full cycles.'),
('calendar_life_years', null, 'The battery is replaced at this age at the latest.'),
('replacement_cost_pct', null,
    'A replacement costs this share of the battery''s CAPEX before the grant.'),
('new_pv_mw', null,
    'This PV is still to be bought, in addition to what is installed. It multiplies the pv_pp '
    'profile, or else pv_wz.'),
('allow_night_export', null,
    'When false, the battery does not export in the off-peak hours of a day with a capacity '
    'class. The strategy mpc never does.'),
('deposit_includes_vat', null,
    'When true, a firm that recovers VAT owes VAT out of its net-billing deposit. No source '
    'confirms the default.'),
('excise_on_own_use', null,
    'When true, excise is added on the generation that the site uses. A firm with over 1 MW of '
    'generation must pay it.'),
('capex_new_pv_per_kwp', null,
    'Each kWp of new_pv_mw costs this much. With none, the price is capex_pv_per_kwp where that '
    'is set, or else an assumed 2,700.'),
('pv_degradation_pct_per_year', null,
    'The savings of PV that the project pays for fall by this much each year, from the second '
    'year.'),
('residual_value_pct', null,
    'This share of the value of a replacement''s unused life is credited at the end of the '
    'project.'),
('income_tax_pct', null,
    'This tax is paid on the savings less OPEX and depreciation. CIT is 19%, or 9% for small '
    'firms.'),
('depreciation_pct', null,
    'This share of CAPEX after the grant is depreciated each year, in a straight line. No source '
    'confirms the default.'),
('loan_share_pct', null,
    'This share of CAPEX after the grant is borrowed. The loan does not change the project''s '
    'NPV.'),
('loan_rate_pct', null, 'This is the yearly interest rate.')
) as reworded (name, label, meaning)
where p.name = reworded.name;

do $$
declare
    p params.parameter;
begin
    for p in select * from params.parameter loop
        execute format('comment on column params.%I.%I is %L', p.form, p.name, p.meaning);
    end loop;
end $$;
