apiVersion: 1
providers:
  - name: EegSearch
    folder: EegSearch
    type: file
    options:
      path: /etc/grafana/dashboards
