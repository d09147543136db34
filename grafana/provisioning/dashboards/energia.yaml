apiVersion: 1

providers:
  - name: energia
    folder: energia
    type: file
    allowUiUpdates: false
    options:
      path: /var/lib/grafana/dashboards

  - name: energia-pl
    folder: energia po polsku
    type: file
    allowUiUpdates: false
    options:
      path: /var/lib/grafana/dashboards-pl
