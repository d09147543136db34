comment on column output.portfolio_row.portfolio is 'The name of the portfolio.';
comment on column output.portfolio_row.status is 'waiting, advised or failed.';

-- Stores a list in place of the portfolio's last one, and returns its listed_at.
create function util.list_portfolio(name text, listed jsonb)
returns timestamptz
language plpgsql as $$
begin
    if length(name) not between 1 and 200 or name ~ '[\u0001-\u001f/]|^\.+$' then
        perform util.refuse(
            'bad_portfolio_name',
            'A portfolio''s name has 1 to 200 characters and no slash; got "{name}".',
            'name', left(name, 80)
        );
    end if;
    delete from output.portfolio_row where portfolio = name;
    insert into output.portfolio_row (portfolio, file_row, site, status, problem, problem_record)
    select name, r.file_row, r.site, r.status, r.problem, r.problem_record
    from jsonb_populate_recordset(null::output.portfolio_row, listed) as r;
    return now();
end $$;

-- Makes a site the portfolio's, which is about to replace its profiles and parameters.
create function util.take_site(name text, taken text, may_replace boolean)
returns void
language plpgsql as $$
declare
    holder text := (select portfolio from util.portfolio_site where site = taken);
begin
    if params.ensure_scenario(taken, 'default') or may_replace or holder = name then
        insert into util.portfolio_site (site, portfolio) values (taken, name)
        on conflict (site) do update set portfolio = name, fingerprint = null, analysis_id = null;
    elsif holder is null then
        perform util.refuse(
            'site_stored_already',
            'A site of this name is stored already. Rename the row, or add --replace to replace '
            'that site''s profiles and parameters.'
        );
    else
        perform util.refuse(
            'site_in_other_portfolio',
            'A site of this name belongs to the portfolio "{portfolio}". Rename the row, give that '
            'name with --name, or add --replace to take the site over.',
            null, holder
        );
    end if;
end $$;

-- Why a stored advice no longer describes its site, or null.
create function util.analysis_out_of_date(of_analysis bigint)
returns jsonb
language plpgsql stable strict as $$
declare
    why jsonb;
begin
    select record into why from output.latest_analysis where analysis_id = of_analysis;
    if not found then
        return util.message('advised_again', 'The site has had a newer advice since.');
    end if;
    return why;
end $$;

-- Whether a row can be skipped. Stored prices, rates and parameters must be unchanged too.
create function util.is_advised(name text, of_site text, with_fingerprint text)
returns boolean
language sql stable
return coalesce((
    select util.analysis_out_of_date(s.analysis_id) is null from util.portfolio_site as s
    where
        s.portfolio = name and s.site = of_site and s.fingerprint = with_fingerprint
        and s.analysis_id is not null
), false);

-- Sentences of a stored result, as messages.
create function util.messages_in(result jsonb, sentences jsonb)
returns jsonb
language sql immutable
return (
    select coalesce(jsonb_agg(util.message_in(result, s.sentence) order by s.place), '[]')
    from jsonb_array_elements_text(sentences) with ordinality as s (sentence, place)
);

create or replace view output.portfolio_ranking as
select
    r.portfolio,
    case
        when a.analysis_id is not null then row_number() over (
            partition by r.portfolio order by total.npv_pln desc nulls last, r.file_row asc
        )::integer
    end as rank, -- noqa: RF04
    r.site,
    r.file_row,
    -- A site may have been deleted since, or taken over by another portfolio.
    case when r.status = 'advised' and a.analysis_id is null then 'waiting' else r.status end
        as status,
    r.problem,
    total.npv_pln,
    total.capex_pln,
    total.annual_savings_pln,
    total.annual_opex_pln,
    total.npv_pln / nullif(total.capex_pln, 0) as npv_per_capex,
    today.annual_bill_pln as today_bill_pln,
    today.tariff as today_tariff,
    advised.tariff,
    today.contracted_kw as today_contracted_kw,
    advised.contracted_kw,
    advised.pv_kwp,
    advised.power_kw,
    advised.energy_kwh,
    (
        select round(extract(epoch from run.end_utc - run.start_utc) / 86400)::integer
        from output.run
        where run.run_id = today.run_id
    ) as period_days,
    advised.scenario as recommended_scenario,
    a.analysis_id,
    util.messages_in(a.result, a.result #> '{answer_parts,decision}') as answer,
    coalesce(s.warnings, '[]') || util.messages_in(a.result, a.result -> 'warnings') as warnings,
    util.analysis_out_of_date(a.analysis_id) as outdated,
    r.problem_record
from output.portfolio_row as r
left join util.portfolio_site as s
    on r.portfolio = s.portfolio and r.site = s.site and r.status = 'advised'
left join output.analysis as a on s.analysis_id = a.analysis_id
cross join lateral jsonb_to_record(a.result -> 'total') as total (
    npv_pln double precision, capex_pln double precision, annual_savings_pln double precision,
    annual_opex_pln double precision
)
cross join lateral jsonb_to_record(a.result #> '{ladder,0}') as today (
    run_id bigint, tariff text, contracted_kw double precision, annual_bill_pln double precision
)
cross join lateral jsonb_to_record(a.result -> 'recommended') as advised (
    scenario text, tariff text, contracted_kw double precision, pv_kwp double precision,
    power_kw double precision, energy_kwh double precision
);

comment on column output.portfolio_ranking.rank is
'The place by NPV, from 1. Null unless the site is advised.';
comment on column output.portfolio_ranking.npv_pln is 'The NPV of all measures that pay, in PLN.';
comment on column output.portfolio_ranking.capex_pln is 'What those measures cost, in PLN.';
comment on column output.portfolio_ranking.annual_savings_pln is
'What they save in the first year, before OPEX, in PLN.';
comment on column output.portfolio_ranking.annual_opex_pln is 'Their OPEX for a year, in PLN.';
comment on column output.portfolio_ranking.tariff is 'The recommended tariff.';
comment on column output.portfolio_ranking.contracted_kw is
'The recommended contracted power, in kW.';
comment on column output.portfolio_ranking.pv_kwp is 'The recommended new PV, in kWp.';
comment on column output.portfolio_ranking.power_kw is 'The recommended battery power, in kW.';
comment on column output.portfolio_ranking.energy_kwh is
'The recommended battery capacity, in kWh.';
comment on column output.portfolio_ranking.warnings is 'The warnings, as a list of messages.';
comment on column output.portfolio_ranking.outdated is
'Why the advice no longer describes the site, as a message. Null while it does.';

create or replace view output.portfolio_total as
select
    r.portfolio,
    (
        select max(listed.listed_at) from output.portfolio_row as listed
        where listed.portfolio = r.portfolio
    ) as listed_at,
    count(*)::integer as sites,
    (count(*) filter (where r.status = 'advised'))::integer as advised_sites,
    (count(*) filter (where r.status = 'failed'))::integer as failed_sites,
    sum(r.npv_pln) as npv_pln,
    sum(r.capex_pln) as capex_pln,
    sum(r.annual_savings_pln) as annual_savings_pln,
    sum(r.annual_opex_pln) as annual_opex_pln,
    sum(r.today_bill_pln) as today_bill_pln,
    sum(r.pv_kwp) as pv_kwp,
    sum(r.power_kw) as power_kw,
    sum(r.energy_kwh) as energy_kwh
from output.portfolio_ranking as r
group by r.portfolio;
