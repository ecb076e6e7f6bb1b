apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: grafana-datasources
    files: [provisioning/datasources/eegsearch.yaml]
  - name: grafana-providers
    files: [provisioning/dashboards/eegsearch.yaml]
  - name: grafana-dashboards
    files: [dashboards/search.json, dashboards/fleet.json]
