apiVersion: 1
datasources:
  - name: EegSearch metrics
    uid: eegsearch-prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    jsonData: {timeInterval: 15s}
  - name: EegSearch store
    uid: eegsearch-postgres
    type: grafana-postgresql-datasource
    url: $GRAFANA_DATABASE_ADDRESS
    user: eegsearch_reader
    jsonData:
      database: eegsearch
      sslmode: $GRAFANA_DATABASE_SSLMODE
      postgresVersion: 1500
      maxOpenConns: 4
    secureJsonData:
      password: $GRAFANA_DATABASE_PASSWORD
