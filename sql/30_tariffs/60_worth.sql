-- What the prices of stage 00 come to for the site, once VAT is counted. The bill and the planners
-- both read these, so one more MWh has one value:
--   imported, it costs  util.vat_factor × import_price_pln_mwh
--   exported, it earns  util.export_worth × export_price_pln_mwh

-- What 1 PLN of a net charge costs the site.
create function util.vat_factor(p params.parameter_set, r util.rates)
returns double precision
language sql immutable
return case when p.vat_recoverable then 1 else 1 + r.vat_pct / 100 end;

-- Whether VAT is taken on the bill less export. If not, export goes into a deposit that pays gross
-- amounts, and VAT is due on all that is bought.
create function util.export_lowers_vat(p params.parameter_set)
returns boolean
language sql immutable
return p.export_contract <> 'net_billing' or p.deposit_lowers_vat;

-- The part of a payment for export that the site keeps. Tax rulings make a prosumer's export a
-- taxable supply, so a firm owes VAT out of its deposit. No source confirms that this is general.
create function util.export_kept_share(p params.parameter_set, r util.rates)
returns double precision
language sql immutable
return case
    when p.vat_recoverable and p.deposit_includes_vat and not util.export_lowers_vat(p)
        then 100 / (100 + r.vat_pct)
    else 1
end;

-- What 1 PLN of the export price is worth to the site; under net-billing, if the deposit is spent.
create function util.export_worth(p params.parameter_set, r util.rates)
returns double precision
language sql immutable
return case
    when util.export_lowers_vat(p) then util.vat_factor(p, r) else util.export_kept_share(p, r)
end;
