-- An investment's figures in words.

create function util.verdict_keys(verdict jsonb)
returns jsonb
language sql immutable
return jsonb_build_object('verdict', verdict -> 'message', 'verdict_message', verdict);

-- A run of an earlier release has the sentence alone.
create function util.stored_verdict(figures jsonb)
returns jsonb
language sql immutable
return case
    when figures ? 'verdict'
        then coalesce(figures -> 'verdict_message', util.uncoded(figures ->> 'verdict'))
end;

-- What it costs and what it brings: the part of a verdict that follows the colon.
create function util.case_in_words(figures jsonb, p params.parameter_set)
returns jsonb
language plpgsql stable as $$
declare
    savings_pln double precision := figures -> 'annual_savings_pln';
    said jsonb := jsonb_build_object(
        'capex_pln', figures -> 'capex_pln', 'yearly_pln', abs(savings_pln),
        'npv_pln', figures -> 'npv_pln', 'years', p.project_years,
        'rate_pct', trim_scale(round((100 * p.discount_rate)::numeric, 2))
    );
begin
    if savings_pln < 0 then
        return util.message(
            'case_loses',
            'it costs {capex_pln:,.0f} PLN and loses {yearly_pln:,.0f} PLN a year; its NPV over '
            '{years} years at {rate_pct}% is {npv_pln:,.0f} PLN', said
        );
    end if;
    return util.message(
        'case_saves',
        'it costs {capex_pln:,.0f} PLN and saves {yearly_pln:,.0f} PLN a year; its NPV over '
        '{years} years at {rate_pct}% is {npv_pln:,.0f} PLN', said
    );
end $$;

-- What a better contract saves by itself, from util.contract_figures. Null where that is little.
create function util.contract_verdict(figures jsonb, yearly_bill_pln double precision)
returns jsonb
language sql immutable
begin atomic
    select
        case
            when (figures -> 'contract_changes')::boolean then util.message(
                'contract_saving_apart',
                'A contract of {cheapest_kw:,.0f} kW would save {saving_pln:,.0f} PLN a year with '
                'no battery. That is not counted in the saving or the NPV.', to_jsonb(f)
            )
            when f.needless_pln >= 1 then util.message(
                'saving_needs_no_battery',
                '{needless_pln:,.0f} PLN of that yearly saving need no battery: a contract of '
                '{cheapest_kw:,.0f} kW alone would save {saving_pln:,.0f} PLN a year.', to_jsonb(f)
            )
            else util.message(
                'contract_not_cheapest',
                'Apart from that, a contract of {cheapest_kw:,.0f} kW would save {saving_pln:,.0f} '
                'PLN a year with no battery.', to_jsonb(f)
            )
        end
    from (
        values (
            figures -> 'cheapest_contract_without_battery_kw',
            (figures -> 'annual_contract_savings_pln')::double precision,
            (figures -> 'annual_savings_needing_no_battery_pln')::double precision
        )
    ) as f (cheapest_kw, saving_pln, needless_pln)
    where f.saving_pln >= util.worth_mentioning_pln(yearly_bill_pln);
end;

create function util.tax_verdict(p params.parameter_set)
returns jsonb
language sql immutable
return case when p.income_tax_pct > 0 then util.message(
    'npv_after_tax', 'The NPV is after {tax_pct}% income tax, and the saving is before it.',
    jsonb_build_object('tax_pct', p.income_tax_pct)
) end;

create function util.other_income_verdict(figures jsonb)
returns jsonb
language sql immutable
return case
    when figures -> 'npv_pln' <> figures -> 'npv_without_other_income_pln' then util.message(
        'npv_without_other_income',
        'That NPV counts income from reserves or demand response; without it, the NPV is '
        '{npv_pln:,.0f} PLN.',
        jsonb_build_object('npv_pln', figures -> 'npv_without_other_income_pln')
    )
end;

create function util.battery_verdict(
    figures jsonb, p params.parameter_set, yearly_bill_pln double precision
)
returns jsonb
language sql stable
return util.joined(
    case
        when p.emax = 0 then util.message('no_battery', 'There is no battery to appraise.')
        when (figures -> 'npv_pln')::double precision > 0 then util.message(
            'battery_pays', 'The battery pays: {case}.',
            jsonb_build_object('case', util.case_in_words(figures, p))
        )
        else util.message(
            'battery_does_not_pay', 'The battery does not pay: {case}.',
            jsonb_build_object('case', util.case_in_words(figures, p))
        )
    end,
    case when p.emax > 0 then util.joined(
        util.other_income_verdict(figures),
        util.joined(util.tax_verdict(p), util.contract_verdict(figures, yearly_bill_pln))
    ) end
);

create function util.project_verdict(figures jsonb, p params.parameter_set)
returns jsonb
language sql stable
return util.joined(
    case
        when (figures -> 'npv_pln')::double precision > 0 then util.message(
            'project_pays', 'The whole project pays: {case}.',
            jsonb_build_object('case', util.case_in_words(figures, p))
        )
        else util.message(
            'project_does_not_pay', 'The whole project does not pay: {case}.',
            jsonb_build_object('case', util.case_in_words(figures, p))
        )
    end,
    util.joined(util.other_income_verdict(figures), util.tax_verdict(p))
);

create function util.investment_verdict(figures jsonb, p params.parameter_set)
returns jsonb
language sql stable
return util.joined(
    util.project_verdict(figures, p),
    util.message(
        'investment_baseline',
        'It is compared with the site after the measures that cost nothing.'
    )
);
