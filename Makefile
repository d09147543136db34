PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint generated bench up tools down logs backup restore

demo: $(VENV)/.with-base
	$(BIN)/energia demo --files samples >/dev/null
	$(BIN)/energia advise samples/licznik.csv --site "Synthetic bakery" --tariff pge_b23 \
		--contracted-kw 400 --prices samples/ceny_rdn.csv --pv-profile samples/pvgis.csv \
		--pv-max-kwp 400 --batteries samples/offers.toml --report report.html

test: $(VENV)/.with-dev
	$(BIN)/pytest -n 2 --dist loadfile $(TESTS)

lint: $(VENV)/.with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/sqlfluff lint --processes 2 sql migrations

# What is derived from the catalogue and the code. A test fails while any of it is stale.
generated: $(VENV)/.with-dev
	home=$$(mktemp -d) && export ENERGIA_HOME=$$home ENERGIA_DATABASE_URL= \
		&& $(BIN)/python -m app.panels && $(BIN)/python -m docs.parameters \
		&& $(BIN)/python -m docs.dictionary \
		&& $(BIN)/python -m tests.product.interface && $(BIN)/python -m tests.product.replies \
		&& rm -r "$$home"

bench: $(VENV)/.with-bench
	$(BIN)/python -m benchmarks $(BENCH)

# The Compose stack. It needs Docker and no Python.
COMPOSE ?= docker compose
SECRETS := POSTGRES_PASSWORD ENERGIA_DB_PASSWORD ENERGIA_READER_PASSWORD ENERGIA_FORMS_PASSWORD \
	ENERGIA_API_TOKEN GRAFANA_ADMIN_PASSWORD GRAFANA_SECRET_KEY PGADMIN_PASSWORD

up: secrets
	mkdir -p inbox
	$(COMPOSE) up --build --detach --wait
	@echo "Grafana is at http://$$($(COMPOSE) port grafana 3000): admin, GRAFANA_ADMIN_PASSWORD in .env."

tools: secrets
	$(COMPOSE) --profile tools up --detach pgadmin dozzle

down:
	$(COMPOSE) --profile tools down

logs:
	$(COMPOSE) logs --follow app

backup:
	@test -n "$(FILE)" || { echo "Name the file: make backup FILE=energia.backup"; exit 2; }
	$(COMPOSE) exec -T app energia backup /tmp/energia.backup
	$(COMPOSE) cp app:/tmp/energia.backup "$(FILE)"

restore:
	@test -f "$(FILE)" || { echo "Name the file: make restore FILE=energia.backup"; exit 2; }
	$(COMPOSE) stop app
	$(COMPOSE) run --rm -T app energia restore --replace /dev/stdin < "$(FILE)"; \
		status=$$?; $(COMPOSE) start app; exit $$status

# Adds the secrets that .env lacks, and never changes one: the database keeps the first it is given.
.PHONY: secrets
secrets:
	@umask 077; touch .env; chmod 600 .env; [ -z "$$(tail -c 1 .env)" ] || echo >> .env; \
	for name in $(SECRETS); do \
		grep -q "^$$name=" .env \
			|| echo "$$name=$$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')" >> .env; \
	done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

EXTRAS_dev := [dev,pinn]
EXTRAS_bench := [bench]

$(VENV)/.with-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.$(EXTRAS_$*)'
	touch $@
