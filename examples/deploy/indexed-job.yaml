# One run of a job, on three pods. It needs Kubernetes 1.33 or later, for backoffLimitPerIndex.
#   kubectl create secret generic hearsay --from-file=cluster.key
# The claim hearsay-data must exist, allow ReadWriteMany and hold the shards. Node K writes its model
# there, under out/nodes/K/.
apiVersion: v1
kind: ConfigMap
metadata: {name: hearsay-job}
data:
  job.toml: |
    data.train = "/data/part-{id}.svm"
    network.hosts = ["hearsay-job-0.hearsay-job:7100", "hearsay-job-1.hearsay-job:7100", "hearsay-job-2.hearsay-job:7100"]
    network.listen = "0.0.0.0"
    network.key_file = "/key/cluster.key"
---
apiVersion: v1
kind: Service
metadata: {name: hearsay-job}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {app: hearsay-job}
  ports: [{name: links, port: 7100}]
---
apiVersion: batch/v1
kind: Job
metadata: {name: hearsay-job}
spec:
  completionMode: Indexed
  # Every node must run at once, so both of these are the length of network.hosts.
  completions: 3
  parallelism: 3
  # A pod that crashes is replaced, and resumes from its checkpoint.
  backoffLimitPerIndex: 4
  podFailurePolicy:
    rules:
      # Exit code 2 means bad input, which a retry would not fix.
      - action: FailJob
        onExitCodes: {containerName: node, operator: In, values: [2]}
      # The node has written a model, but lost other nodes (3) or has not converged (4). It is not
      # retried, and the other pods are left to write theirs. The Job then counts as failed.
      - action: FailIndex
        onExitCodes: {containerName: node, operator: In, values: [3, 4]}
  template:
    metadata: {labels: {app: hearsay-job}}
    spec:
      # Pod K has the host name hearsay-job-K, but DNS knows it only if this names the Service.
      subdomain: hearsay-job
      restartPolicy: Never
      # fsGroup lets the image's user read the key, which other users must not be able to read.
      securityContext: {runAsNonRoot: true, fsGroup: 10001}
      containers:
        - name: node
          image: hearsay  # Your own image, built from Containerfile.
          # The node's id comes from JOB_COMPLETION_INDEX.
          command: [hearsay, node, /job/job.toml, --resume, --out, /data/out]
          volumeMounts:
            - {name: job, mountPath: /job}
            - {name: key, mountPath: /key}
            - {name: data, mountPath: /data}
      volumes:
        - {name: job, configMap: {name: hearsay-job}}
        - {name: key, secret: {secretName: hearsay, defaultMode: 0440}}
        - {name: data, persistentVolumeClaim: {claimName: hearsay-data}}
