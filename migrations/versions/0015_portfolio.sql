-- One row is a row of a portfolio's newest list. Its site need not exist: the row may have failed.
create table output.portfolio_row (
    portfolio text not null,
    file_row integer not null,
    site text not null,
    status text not null check (status in ('waiting', 'advised', 'failed')),
    problem text,
    listed_at timestamptz not null default now(),
    primary key (portfolio, file_row)
);

-- One row is a site whose data a portfolio has stored, and may therefore replace. The fingerprint
-- is of the row, the files and the engine that its advice was made from.
create table util.portfolio_site (
    site text primary key references input.site on delete cascade,
    portfolio text not null,
    fingerprint text,
    analysis_id bigint references output.analysis on delete set null,
    warnings jsonb not null default '[]'
);

create index on util.portfolio_site (analysis_id);
