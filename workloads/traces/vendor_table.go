package traces

import (
	"fmt"
	"regexp"
	"strings"
)

const (
	googleColumns = "time=timestamp key=httpRequest.requestUrl method=httpRequest.requestMethod " +
		"client=httpRequest.remoteIp status=httpRequest.status size=httpRequest.responseSize site=cacheId " +
		"response_time=httpRequest.latency"
	addressPort = `[\d.:a-fA-F\[\]]+:\d+`
	cloudFront  = `^\d+\.\d+\t[^\t]+\t[\d.]+\t\d{3}\t\d+\t[A-Z]+\t(https?|wss?|grpcs)\t[^\t]+\t/[^\t]*\t\d+\t`
	// realTimeStart is what a real-time log has first, if none of those fields is left out.
	realTimeStart = "time client - status size method - host key - site"
	bunny         = `^[A-Z-]+\|\d{3}\|\d{13}\|\d+\|\d+\|[^|]+\|[^|]*\|http`
	bunnyStart    = "cache_status status time size - client - key site"
)

var (
	envoyCache = []formula{{fieldCacheStatus, "response_flags", hitIfMarked("RFCF")}}
	diskTime   = []formula{{fieldResponseTime, "ResponseTime", ticksAsMilliseconds}}
)

// headers returns the columns of a vendor that logs HTTP's headers, each under one of two prefixes.
func headers(request, response string) string {
	return fmt.Sprintf(" range=%srange length=%scontent-length object_size=%[2]scontent-range "+
		"max_age=%[2]scache-control cache_status=%s", request, response, strings.Join(statusHeaders(response), ","))
}

// statusHeaders starts with those of the caches that tend to be nearest to the client.
func statusHeaders(prefix string) (names []string) {
	for name := range strings.FieldsSeq("cf-cache-status cdn-cache cache-status x-cache x-vercel-cache " +
		"x-cache-status x-proxy-cache") {
		names = append(names, prefix+name)
	}
	return names
}

var vendors = []*vendor{
	{
		name: "cloudfront", summary: "CloudFront's standard logs: text, and version 2 as JSON or Parquet",
		markers: "x-edge-location x-edge-result-type",
		columns: "key=cs-uri-stem query=cs-uri-query host=x-host-header,cs-host method=cs-method,x-event " +
			"client=c-ip status=sc-status size=sc-bytes length=sc-content-len site=x-edge-location " +
			"range=sc-range-start range_end=sc-range-end response_time=time-taken " +
			"cache_status=x-edge-result-type,x-edge-response-result-type,x-edge-detailed-result-type",
		tookUnit: "s",
		formulas: []formula{{fieldCacheStatus, "x-edge-result-type x-edge-detailed-result-type", missIfShielded}},
	},
	{
		name: "cloudflare", summary: "Cloudflare Logpush, HTTP requests",
		markers: "EdgeStartTimestamp ClientRequestURI ClientRequestPath",
		columns: "time=EdgeStartTimestamp,EdgeEndTimestamp key=ClientRequestURI,ClientRequestPath " +
			"host=ClientRequestHost method=ClientRequestMethod " +
			"client=ClientIP status=EdgeResponseStatus size=EdgeResponseBodyBytes,EdgeResponseBytes " +
			"site=EdgeColoCode cache_status=CacheCacheStatus response_time=EdgeTimeToFirstByteMs " +
			"subrequest=WorkerSubrequest from_client=ClientRequestSource,ParentRayID" +
			headers("RequestHeaders.", "ResponseHeaders."),
		tookUnit: "ms",
		formulas: []formula{
			{fieldResponseTime, "EdgeStartTimestamp EdgeEndTimestamp", millisecondsBetween},
			{fieldCacheStatus, "CacheCacheStatus CacheTieredFill", missIfShielded},
		},
	},
	{
		name: "fastly", summary: "Fastly's JSON logs", markers: "fastly_server fastly_is_edge response_state",
		columns: "host=host from_client=fastly_is_edge cache_status=response_state,fastly_info.state,cache_status " +
			"site=server_datacenter,pop_datacenter,datacenter,pop,fastly_server response_time=time_elapsed",
		tookUnit: "us",
	},
	{
		name: "akamai", summary: "Akamai DataStream 2, as JSON or structured text", markers: "cliIP reqTimeSec",
		columns: "time=reqTimeSec key=reqPath query=queryStr host=reqHost method=reqMethod client=cliIP " +
			"status=statusCode size=bytes,totalBytes length=rspContentLen object_size=objSize " +
			"range=range max_age=maxAgeSec cache_status=cacheStatus response_time=downloadTime",
		tookUnit: "ms",
		formulas: []formula{{fieldResponseTime, "turnAroundTimeMSec transferTimeMSec reqEndTimeMSec", sumOfTimers}},
	},
	{
		name: "google-cloud", markers: "jsonPayload.cacheStatus", tookUnit: "s", // Media CDN lists each cache's status
		columns: googleColumns + " cache_status=jsonPayload.cacheStatus",
	},
	{
		name: "google-cloud", summary: "Google Cloud load balancers and Cloud CDN",
		aliases: []string{"gcp"}, markers: "httpRequest.requestUrl",
		columns:  googleColumns + " cache_status=httpRequest.cacheHit",
		tookUnit: "s",
		formulas: []formula{
			{fieldCacheStatus, "httpRequest.cacheHit httpRequest.cacheValidatedWithOriginServer", hitIfMarked("true")},
		},
	},
	{
		name: "azure", summary: "Azure Front Door's access log",
		markers: "httpStatusDetails trackingReference trackingReference_s",
		columns: "key=requestUri,requestUri_s method=httpMethod,httpMethod_s client=clientIp,clientIp_s " +
			"status=httpStatusCode,httpStatusCode_s cache_status=cacheStatus,cacheStatus_s " +
			"response_time=timeTaken,timeTaken_s,timeTaken_d " +
			"size=responseBytes,responseBytes_s site=pop,pop_s from_client=isReceivedFromClient,isReceivedFromClient_b",
		tookUnit: "s",
	},
	{
		name: "alibaba", summary: "Alibaba Cloud CDN's offline and real-time logs", markers: "hit_info",
		columns: "time=unixtime key=uri query=uri_param host=domain client=client_ip status=return_code " +
			"size=response_size range=http_range cache_status=hit_info response_time=request_time",
		tookUnit: "ms",
	},
	{
		name: "minio", summary: "MinIO's audit log", markers: "api.timeToResponse api.timeToResponseInNS api.bucket",
		columns: "time=time key=api.object,requestPath host=api.bucket query=none method=api.name client=remotehost " +
			"status=api.statusCode size=api.tx response_time=api.timeToResponseInNS,api.timeToResponse " +
			"site=none date=none" + headers("requestHeader.", "responseHeader."),
		tookUnit: "ns",
	},
	{
		name: "caddy", summary: "Caddy's access log, as JSON or for the console",
		markers: "request.remote_ip request.client_ip request.remote_addr",
		columns: "key=request.uri host=request.host client=request.client_ip,request.remote_ip,request.remote_addr " +
			"response_time=duration" + headers("request.headers.", "resp_headers."),
		tookUnit: "s",
	},
	{
		name: "traefik", summary: "Traefik's JSON access log", markers: "DownstreamStatus",
		columns: "time=StartUTC,StartLocal,time key=RequestPath host=RequestHost method=RequestMethod " +
			"client=ClientHost,ClientAddr status=DownstreamStatus size=DownstreamContentSize response_time=Duration" +
			headers("request_", "downstream_"),
		tookUnit: "ns",
	},
	{
		name: "envoy", summary: "Envoy's and Istio's access logs, as text or JSON", markers: "response_flags",
		columns: "time=start_time key=path host=authority status=response_code size=bytes_sent " +
			"client=downstream_remote_address forwarded=x_forwarded_for response_time=duration",
		tookUnit: "ms", formulas: envoyCache,
	},
	{
		name: "ecs", summary: "Elastic Common Schema", markers: "http.response.status_code",
		columns: "time=@timestamp key=url.full,url.original,url.path query=url.query " +
			"host=url.domain,destination.domain method=http.request.method " +
			"client=client.ip,client.address,source.ip,source.address status=http.response.status_code " +
			"size=http.response.body.bytes,http.response.bytes response_time=event.duration" +
			headers("http.request.headers.", "http.response.headers."),
		tookUnit: "ns",
	},
	{
		name: "har", summary: "a browser's HTTP Archive", markers: "startedDateTime",
		columns: "time=startedDateTime key=request.url method=request.method status=response.status " +
			"size=response.bodySize,response.content.size client=none query=none response_time=time " +
			"site=response.headers.x-amz-cf-pop host=none" + headers("request.headers.", "response.headers."),
		tookUnit: "ms",
		formulas: []formula{ // what was sent comes before what it unpacks to, and each host has its own headers
			{fieldSize, "response.bodySize response.headers.content-length response.content.size " +
				"response._transferSize", sizeInHAR},
			{fieldCacheStatus, strings.Join(statusHeaders("response.headers."), " "), firstGiven},
		},
	},
	{
		name: "alb", markers: "target_processing_time", tookUnit: "s", // as Athena names the columns
		columns: "key=request_url method=request_verb client=client_ip status=elb_status_code size=sent_bytes",
		formulas: []formula{
			{fieldResponseTime, "request_processing_time target_processing_time response_processing_time", sumOfTimers},
		},
	},
	{
		name: "iis", summary: "IIS, with standard or advanced logging",
		markers: "sc-win32-status s-sitename date-local",
		columns: "key=cs-uri-stem query=cs-uri-query response_time=time-taken,TimeTakenMS", tookUnit: "ms",
	},
	{
		name: "cachelib", summary: "Meta's CacheLib traces: key-value, CDN and block storage",
		aliases: []string{"meta"}, markers: "op_count responseHeaderSize",
		columns: "key=key,cacheKey,block_id query=io_offset client=none cache_status=cache_hit",
	},
	{
		name: "msr", summary: "MSR Cambridge block traces", markers: "DiskNumber",
		columns:  "key=Offset host=Hostname volume=DiskNumber method=Type",
		tookUnit: "ms", formulas: diskTime,
	},

	{
		name: "s3", summary: "Amazon S3's server access log",
		signature: regexp.MustCompile(`\] \S+ \S+ \S+ (REST|WEBSITE|SOAP)\.[\w.]+ \S+ "`),
		columns:   "host time client - - - - key status - size object_size response_time", tookUnit: "ms",
	},
	{
		name: "alb", summary: "AWS Application and Classic Load Balancers", aliases: []string{"elb"},
		signature: regexp.MustCompile(addressPort + ` \S+ (-?[\d.]+ ){3}(\d{3}|-) (\d{3}|0|-) \d+ \d+ "`),
		columns:   "time - client - inwards target outwards status - - size key",
		tookUnit:  "s", formulas: []formula{{fieldResponseTime, "inwards target outwards", sumOfTimers}},
	},
	{
		name: "alibaba", tookUnit: "ms",
		signature: regexp.MustCompile(`\] \S+ \S+ \d+ "[^"]*" "[A-Z]+ [^" ]+" \d{3} \d+ \d+ [A-Z_-]+ "`),
		columns:   "time client - response_time - key status - size cache_status",
	},
	{
		name: "haproxy", summary: "HAProxy's HTTP log",
		signature: regexp.MustCompile(`\] \S+ \S+/\S+ (-?\d+/){4}\+?-?\d+ -?\d+ \+?\d+ \S+ \S+ \S{4} [\d/+]+ \d+/\d+ `),
		columns:   "client time - server timers status size - - - - - key",
		tookUnit:  "ms",
		formulas: []formula{
			{fieldResponseTime, "timers", lastTimer}, {fieldCacheStatus, "server", hitIfMarked("/<CACHE>")},
		},
	},
	{
		name: "envoy",
		signature: regexp.MustCompile(
			`^\[[^\]]+\] "[^"]*" \d+ [-A-Z,]+ \d+ \d+ \d+ (\d+|-) "[^"]*" ".*" "[^"]*" "[^"]*" "[^"]*"$`),
		columns:  "time key status response_flags - size response_time - client - - host",
		tookUnit: "ms", formulas: envoyCache,
	},
	{
		name:      "envoy",
		signature: regexp.MustCompile(`^\[[^\]]+\] "[^"]*" \d+ [-A-Z,]+ \S+ \S+ "[^"]*" \d+ \d+ \d+ (\d+|-) "`),
		columns:   "time key status response_flags - - - - size response_time - forwarded - - host - - - - client",
		tookUnit:  "ms", formulas: envoyCache,
	},
	{
		name: "ingress-nginx", summary: "the Kubernetes ingress-nginx controller",
		signature: regexp.MustCompile(`" \d{3} \d+ ".*" ".*" \d+ [\d.]+ \[[^\]]*\] \[`),
		columns:   "client - - time key status size - - - response_time", tookUnit: "s",
	},
	{
		name: "nginx-proxy-manager", summary: "Nginx Proxy Manager",
		signature: regexp.MustCompile(`\d{3} - [A-Z]+ https? \S+ ".*" \[Client \S+\] \[Length `),
		columns:   "cache_status - status - method - host key client size",
	},
	{
		name: "akamai", signature: regexp.MustCompile(` \d+ [\d.:a-f]+ \d{3} HTTPS?\S* \S+ [A-Z]+ [^/ ]`),
		columns: "size client status - host method key",
	},

	{
		name: "cloudfront-realtime", summary: "CloudFront's real-time logs", separator: '\t',
		signature: regexp.MustCompile(cloudFront + `([^\t]*\t){29}`),
		columns: realTimeStart + " - host response_time - - - - - query - - - - cache_status - - - length " +
			"range range_end",
		tookUnit: "s",
	},
	{
		name: "cloudfront-realtime", separator: '\t',
		signature: regexp.MustCompile(cloudFront + `([^\t]+\t){3}\d+\.\d+\tHTTP/`),
		columns:   realTimeStart + " - - response_time", tookUnit: "s",
	},
	{name: "cloudfront-realtime", separator: '\t', signature: regexp.MustCompile(cloudFront), columns: realTimeStart},
	{
		name: "bunny", summary: "bunny.net's access log, plain or extended", separator: '|',
		signature: regexp.MustCompile(bunny + `([^|]*\|){5}\d+\|`), columns: bunnyStart + " - - - size range",
	},
	{name: "bunny", separator: '|', signature: regexp.MustCompile(bunny), columns: bunnyStart},
	{
		name: "squid", summary: "Squid's native log", separator: ' ',
		signature: regexp.MustCompile(`^\d+(\.\d+)?\s+\S+\s+\S+\s+\S*/\d+\s+\S+\s+\S+\s+\S`),
		columns:   "time response_time client status,cache_status size method key", tookUnit: "ms",
	},
	{
		name: "wikimedia", summary: "Wikimedia's upload cache trace", separator: ' ',
		signature: regexp.MustCompile(`^[\d.]+\s+-?\d+\s+[A-Za-z]\S*\s+\d+\s+\S+$`),
		columns:   "time key - size response_time", tookUnit: "s", fits: sizeFollowsKey(1, 3),
	},
	{
		name: "tencent", summary: "Tencent's QQPhoto trace", aliases: []string{"tencent-photo"}, separator: ' ',
		signature: regexp.MustCompile(`^\d{14}\s+\S{20,}\s+\S+\s+\S+\s+\d+(\s+\S+){3}$`),
		columns:   "time key variant size_class size cache_status - response_time", tookUnit: "ms",
	},
	{
		name: "twitter", summary: "Twitter's in-memory cache traces", separator: ',', width: 7, timeUnit: 1e9,
		signature: regexp.MustCompile(`^\d+,.+,\d+,\d+,\d+,` +
			`(gets?|set|add|replace|cas|append|prepend|delete|incr|decr),\d+$`),
		columns: "time key - size client method -",
	},
	{
		name:      "msr",
		separator: ',',
		signature: regexp.MustCompile(`^\d{17,18},[\w-]+,\d+,(Read|Write),\d+,\d+,\d+$`),
		columns:   "time host volume method key size ResponseTime",
		tookUnit:  "ms", formulas: diskTime,
	},
	{
		name: "spc", summary: "Storage Performance Council block traces, as at UMass", separator: ',', timeUnit: 1e9,
		signature: regexp.MustCompile(`^\d{1,3},\d+,\d+,[rRwW],\d+\.\d+(,|$)`), columns: "volume key size method time",
	},
	{
		name: "arc", summary: "the ARC paper's traces: a first block, and how many of 512 bytes", separator: ' ',
		signature: regexp.MustCompile(`^\d+\s+\d+\s+\d+\s+\d+$`), columns: "key blocks - -", fits: numbersItsRequests,
	},
	{
		name: "webcachesim", summary: "time, id and size, separated by spaces, as for LRB",
		aliases: []string{"lrb"}, separator: ' ',
		signature: regexp.MustCompile(`^[\d.]+\s+\S+\s+[\d.]+(\s|$)`),
		columns:   "time key size", fits: sizeFollowsKey(1, 2),
	},
}
