# Any signed-in user can send any SQL to a data source: the two roles' grants are the only guard.
apiVersion: 1

datasources:
  - name: energia
    uid: energia-reader
    type: grafana-postgresql-datasource
    url: $ENERGIA_DB_HOST
    user: energia_reader
    isDefault: true
    jsonData:
      database: $ENERGIA_DB_NAME
      sslmode: disable
      postgresVersion: 1500
      maxOpenConns: 8
    secureJsonData:
      password: $ENERGIA_READER_PASSWORD

  - name: energia forms
    uid: energia-forms
    type: grafana-postgresql-datasource
    url: $ENERGIA_DB_HOST
    user: energia_forms
    jsonData:
      database: $ENERGIA_DB_NAME
      sslmode: disable
      postgresVersion: 1500
      maxOpenConns: 4
    secureJsonData:
      password: $ENERGIA_FORMS_PASSWORD
