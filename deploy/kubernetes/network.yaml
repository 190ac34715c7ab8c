# Whoever reaches a scheduler or a worker can run code on it: admit only our pods and the operator.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sweep
spec:
  podSelector:
    matchLabels: {dask.org/cluster-name: sweep}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {dask.org/cluster-name: sweep}
        - podSelector:
            matchLabels: {app.kubernetes.io/name: sweep-driver}
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: dask-operator}
