# Coordinators and GPU workers. The database, monitoring and autoscaling are added beside it.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: eegsearch
resources: [namespace.yaml, coordinator.yaml, worker.yaml, network-policy.yaml]

generatorOptions:
  disableNameSuffixHash: true

secretGenerator:
  # deploy/make-secrets writes this file. There are no default secrets.
  - name: eegsearch
    envs: [secrets.env]

configMapGenerator:
  - name: database
    literals:
      - EEGSEARCH_DATABASE=postgresql://eegsearch@postgres:5432/eegsearch
      - GRAFANA_DATABASE_ADDRESS=postgres:5432
      - GRAFANA_DATABASE_SSLMODE=disable
