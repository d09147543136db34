apiVersion: 1

providers:
  - name: energia
    folder: energia
    type: file
    allowUiUpdates: false
    options:
      path: /var/lib/grafana/dashboards
