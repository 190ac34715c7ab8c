# Each new pod resumes the sweep, so never add --overwrite. The config comes from:
#
#   kubectl create configmap sweep-config --from-file=sweep.toml=configs/quickstart.toml
apiVersion: batch/v1
kind: Job
metadata:
  name: sweep-driver
spec:
  backoffLimit: 10
  podReplacementPolicy: Failed  # a new driver starts only once the old one has let go
  podFailurePolicy:
    rules:
      - action: Ignore  # an eviction is no failure
        onPodConditions: [{type: DisruptionTarget, status: "True"}]
      - action: FailJob  # bad input stays bad
        onExitCodes: {containerName: driver, operator: In, values: [2]}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sweep-driver}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: driver
          image: registry.example/cutback-sweep:latest
          command:
            - sweep
            - run
            - /srv/config/sweep.toml
            - --store=/srv/results/sweep.zarr
            - --scheduler=tcp://sweep-scheduler:8786
            - --no-dashboard
          envFrom:
            - secretRef: {name: sweep-bucket, optional: true}
          resources:
            requests: {cpu: "1", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: config, mountPath: /srv/config, readOnly: true}
            - {name: results, mountPath: /srv/results}
      volumes:
        - name: config
          configMap: {name: sweep-config}
        - name: results
          persistentVolumeClaim: {claimName: sweep-results}
