# "make up" writes the secrets to .env and starts this. See docs/operations.md.
name: energia

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

services:
  db:
    <<: *service
    image: postgres:18.6
    command: [postgres, -c, jit=off, -c, work_mem=64MB, -c, shared_buffers=256MB]
    shm_size: 512mb
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run make up}
    configs:
      - source: owner
        target: /docker-entrypoint-initdb.d/owner.sql
    volumes:
      - database:/var/lib/postgresql # from version 18 on, one level above the data folder
    ports:
      - 127.0.0.1:${DB_PORT:-5432}:5432
    healthcheck:
      # Over TCP: while it is first set up, the server answers on its socket only.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=energia, --dbname=energia]
      interval: 5s
      start_period: 60s

  app:
    <<: *service
    build: .
    command: [energia, serve, --demo]
    init: true
    cap_drop: [ALL]
    stop_grace_period: 20s
    environment:
      ENERGIA_DATABASE_URL: postgresql://energia:${ENERGIA_DB_PASSWORD:?run make up}@db:5432/energia
      ENERGIA_API_TOKEN: ${ENERGIA_API_TOKEN:?run make up}
      ENERGIA_VIEW_TOKEN: "${ENERGIA_VIEW_TOKEN:-}"
      ENERGIA_READER_PASSWORD: ${ENERGIA_READER_PASSWORD:?run make up}
      ENERGIA_FORMS_PASSWORD: ${ENERGIA_FORMS_PASSWORD:?run make up}
      ENERGIA_PRICE_SOURCES: "${ENERGIA_PRICE_SOURCES-pse,instrat}"
      ENERGIA_WATCH_DIR: /inbox
    volumes:
      - ./inbox:/inbox:ro
    ports:
      - 127.0.0.1:${API_PORT:-8000}:8000
    depends_on:
      db: { condition: service_healthy }

  grafana:
    <<: *service
    image: grafana/grafana:12.4.11
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?run make up}
      GF_SECURITY_SECRET_KEY: ${GRAFANA_SECRET_KEY:?run make up}
      # In the background: a synchronous download that fails would stop Grafana.
      GF_PLUGINS_PREINSTALL: volkovlabs-form-panel@6.3.5
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /var/lib/grafana/dashboards/overview.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      ENERGIA_DB_HOST: db:5432
      ENERGIA_DB_NAME: energia
      ENERGIA_READER_PASSWORD: ${ENERGIA_READER_PASSWORD:?run make up}
      # With GRAFANA_FORMS_PASSWORD=none in .env, no login of this Grafana can save anything.
      ENERGIA_FORMS_PASSWORD: ${GRAFANA_FORMS_PASSWORD:-${ENERGIA_FORMS_PASSWORD:?run make up}}
    volumes:
      - grafana:/var/lib/grafana
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/var/lib/grafana/dashboards:ro
      - ./grafana/dashboards-pl:/var/lib/grafana/dashboards-pl:ro
    ports:
      - 127.0.0.1:${GRAFANA_PORT:-3000}:3000
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      start_period: 120s
    depends_on:
      app: { condition: service_healthy }

  pgadmin:
    <<: *service
    image: dpage/pgadmin4:9.18.0
    profiles: [tools]
    environment:
      PGADMIN_DEFAULT_EMAIL: admin@example.com
      PGADMIN_DEFAULT_PASSWORD: ${PGADMIN_PASSWORD:?run make up}
    volumes:
      - pgadmin:/var/lib/pgadmin
    ports:
      - 127.0.0.1:${PGADMIN_PORT:-5050}:80

  dozzle:
    <<: *service
    image: amir20/dozzle:v11.3.1
    profiles: [tools]
    environment:
      DOZZLE_FILTER: label=com.docker.compose.project=${COMPOSE_PROJECT_NAME:-energia}
      DOZZLE_NO_ANALYTICS: "true"
    # It has no login and can see the containers' environment, so Grafana must not reach it.
    networks: [logs]
    volumes:
      - /var/run/docker.sock:/var/run/docker.sock:ro
    ports:
      - 127.0.0.1:${DOZZLE_PORT:-8080}:8080

configs:
  # The form functions run with the owner's rights, so the owner is no superuser.
  owner:
    content: |
      create role energia login createrole password '${ENERGIA_DB_PASSWORD:?run make up}';
      create database energia owner energia;

networks:
  logs:

volumes:
  database:
  grafana:
  pgadmin:
