# The whole service on GPUs:  deploy/make-secrets && kubectl apply -k deploy/k8s
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: eegsearch
resources: [base, postgres, monitoring, keda]

# Where you pushed the images.
images:
  - {name: eegsearch-coordinator, newName: eegsearch-coordinator, newTag: latest}
  - {name: eegsearch-worker, newName: eegsearch-worker, newTag: latest}
