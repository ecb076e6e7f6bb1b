# The service on a PostgreSQL that you run. Put its address here, and its password in base/secrets.env as POSTGRES_PASSWORD.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: eegsearch
resources: [../../base, ../../monitoring, ../../keda]

images:
  - {name: eegsearch-coordinator, newName: eegsearch-coordinator, newTag: latest}
  - {name: eegsearch-worker, newName: eegsearch-worker, newTag: latest}

patches:
  - patch: |
      apiVersion: v1
      kind: ConfigMap
      metadata: {name: database, namespace: eegsearch}
      data:
        EEGSEARCH_DATABASE: postgresql://eegsearch@db.example.org:5432/eegsearch?sslmode=require
        GRAFANA_DATABASE_ADDRESS: db.example.org:5432
        GRAFANA_DATABASE_SSLMODE: require
