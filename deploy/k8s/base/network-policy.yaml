# Nothing gets in, except as a policy beside each workload allows.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: deny-ingress
spec:
  podSelector: {}
  policyTypes: [Ingress]
---
# Workers, and clients in namespaces labelled eegsearch/client=true. 'kubectl port-forward' needs no rule.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: coordinator
spec:
  podSelector:
    matchLabels: {app: coordinator}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app: worker}
        - namespaceSelector:
            matchLabels: {eegsearch/client: "true"}
      ports:
        - port: 5051
