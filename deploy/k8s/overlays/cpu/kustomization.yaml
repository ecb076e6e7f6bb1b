# The whole service without GPUs:  kubectl apply -k deploy/k8s/overlays/cpu
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: eegsearch
resources: [../../base, ../../postgres, ../../monitoring, ../../keda]

images:
  - {name: eegsearch-coordinator, newName: eegsearch-coordinator, newTag: latest}
  - {name: eegsearch-worker, newName: eegsearch-worker, newTag: cpu}

patches:
  - target: {kind: Deployment, name: worker}
    patch: |
      - {op: test, path: /spec/template/spec/containers/0/args/2, value: cuda}
      - {op: replace, path: /spec/template/spec/containers/0/args/2, value: cpu}
      - {op: remove, path: /spec/template/spec/containers/0/resources/limits/nvidia.com~1gpu}
      - {op: replace, path: /spec/template/spec/containers/0/resources/limits/memory, value: 6Gi}
      - {op: replace, path: /spec/template/spec/containers/0/resources/requests/memory, value: 5Gi}
      - {op: remove, path: /spec/template/spec/tolerations}
