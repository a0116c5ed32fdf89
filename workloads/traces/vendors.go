package traces

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// A vendor is a product's log, or a published trace, as its documentation describes it.
//
// One whose columns have names is known by any of its markers. Its columns are written
// FIELD=NAME, with further names, second best, after commas.
//
// Any other is known by its signature, which most lines match. Its columns are the fields
// in order, with a dash for any that is not used.
type vendor struct {
	name, summary string
	aliases       []string
	columns       string
	timeUnit      float64 // in nanoseconds, where a number's magnitude cannot tell

	markers string

	signature *regexp.Regexp
	separator byte              // 0 if the columns are words round a request or a method
	fits      func(*sheet) bool // if set, the values must pass too
	width     int               // if set, any further separators are part of the key
}

const (
	addressPort = `[\d.:a-fA-F\[\]]+:\d+`
	cloudFront  = `^\d+\.\d+\t[^\t]+\t[\d.]+\t\d{3}\t\d+\t[A-Z]+\t(https?|wss?|grpcs)\t[^\t]+\t/[^\t]*\t\d+\t`
	// realTimeStart is what a real-time log has first, if none of those fields is left out.
	realTimeStart = "time client - status size method - host key - site"
)

var vendors = []*vendor{
	{
		name: "cloudfront", summary: "CloudFront's standard logs: text, and version 2 as JSON or Parquet",
		markers: "x-edge-location x-edge-result-type",
		columns: "key=cs-uri-stem query=cs-uri-query host=x-host-header,cs-host method=cs-method,x-event " +
			"client=c-ip status=sc-status size=sc-bytes length=sc-content-len",
	},
	{
		name: "cloudflare", summary: "Cloudflare Logpush, HTTP requests",
		markers: "EdgeStartTimestamp ClientRequestURI ClientRequestPath",
		columns: "time=EdgeStartTimestamp,EdgeEndTimestamp key=ClientRequestURI,ClientRequestPath " +
			"host=ClientRequestHost method=ClientRequestMethod " +
			"client=ClientIP status=EdgeResponseStatus size=EdgeResponseBodyBytes,EdgeResponseBytes " +
			"site=EdgeColoCode " +
			"subrequest=WorkerSubrequest from_client=ClientRequestSource,ParentRayID",
	},
	{
		name: "fastly", summary: "Fastly's JSON logs", markers: "fastly_server fastly_is_edge",
		columns: "host=host from_client=fastly_is_edge",
	},
	{
		name: "akamai", summary: "Akamai DataStream 2, as JSON or structured text", markers: "cliIP reqTimeSec",
		columns: "time=reqTimeSec key=reqPath query=queryStr host=reqHost method=reqMethod client=cliIP " +
			"status=statusCode " +
			"size=bytes,totalBytes length=rspContentLen object_size=objSize",
	},
	{
		name: "google-cloud", summary: "Google Cloud load balancers and Cloud CDN",
		aliases: []string{"gcp"}, markers: "httpRequest.requestUrl",
		columns: "time=timestamp key=httpRequest.requestUrl method=httpRequest.requestMethod " +
			"client=httpRequest.remoteIp " +
			"status=httpRequest.status size=httpRequest.responseSize",
	},
	{
		name: "azure", summary: "Azure Front Door's access log",
		markers: "httpStatusDetails trackingReference trackingReference_s",
		columns: "key=requestUri,requestUri_s method=httpMethod,httpMethod_s client=clientIp,clientIp_s " +
			"status=httpStatusCode,httpStatusCode_s " +
			"size=responseBytes,responseBytes_s site=pop,pop_s from_client=isReceivedFromClient,isReceivedFromClient_b",
	},
	{
		name: "caddy", summary: "Caddy's access log, as JSON or for the console",
		markers: "request.remote_ip request.client_ip request.remote_addr",
		columns: "key=request.uri host=request.host client=request.client_ip,request.remote_ip,request.remote_addr " +
			"length=resp_headers.Content-Length object_size=resp_headers.Content-Range",
	},
	{
		name: "traefik", summary: "Traefik's JSON access log", markers: "DownstreamStatus",
		columns: "time=StartUTC,StartLocal,time key=RequestPath host=RequestHost method=RequestMethod " +
			"client=ClientHost,ClientAddr " +
			"status=DownstreamStatus size=DownstreamContentSize length=downstream_Content-Length",
	},
	{
		name: "envoy", summary: "Envoy's and Istio's access logs, as text or JSON", markers: "response_flags",
		columns: "time=start_time key=path host=authority status=response_code size=bytes_sent " +
			"client=downstream_remote_address forwarded=x_forwarded_for",
	},
	{
		name: "ecs", summary: "Elastic Common Schema", markers: "http.response.status_code",
		columns: "time=@timestamp key=url.full,url.original,url.path query=url.query " +
			"host=url.domain,destination.domain method=http.request.method " +
			"client=client.ip,client.address,source.ip,source.address status=http.response.status_code " +
			"size=http.response.body.bytes,http.response.bytes",
	},
	{
		name: "har", summary: "a browser's HTTP Archive", markers: "startedDateTime",
		columns: "time=startedDateTime key=request.url method=request.method status=response.status " +
			"length=response.bodySize size=response.content.size " +
			"client=none query=none object_size=none response_time=time",
	},
	{
		name: "iis", summary: "IIS, with standard or advanced logging",
		markers: "sc-win32-status s-sitename date-local",
		columns: "key=cs-uri-stem query=cs-uri-query",
	},
	{
		name: "cachelib", summary: "Meta's CacheLib traces: key-value, CDN and block storage",
		aliases: []string{"meta"}, markers: "op_count responseHeaderSize",
		columns: "key=key,cacheKey,block_id query=io_offset client=none",
	},
	{
		name: "msr", summary: "MSR Cambridge block traces", markers: "DiskNumber",
		columns: "key=Offset host=Hostname volume=DiskNumber method=Type",
	},

	{
		name: "s3", summary: "Amazon S3's server access log",
		signature: regexp.MustCompile(`\] \S+ \S+ \S+ (REST|WEBSITE|SOAP)\.[\w.]+ \S+ "`),
		columns:   "host time client - - - - key status - size object_size response_time",
	},
	{
		name: "alb", summary: "AWS Application and Classic Load Balancers", aliases: []string{"elb"},
		signature: regexp.MustCompile(addressPort + ` \S+ (-?[\d.]+ ){3}(\d{3}|-) (\d{3}|0|-) \d+ \d+ "`),
		columns:   "time - client - - - - status - - size key",
	},
	{
		name: "haproxy", summary: "HAProxy's HTTP log",
		signature: regexp.MustCompile(`\] \S+ \S+/\S+ (-?\d+/){4}\+?-?\d+ -?\d+ \+?\d+ \S+ \S+ \S{4} [\d/+]+ \d+/\d+ `),
		columns:   "client time - - - status size - - - - - key",
	},
	{
		name: "envoy",
		signature: regexp.MustCompile(
			`^\[[^\]]+\] "[^"]*" \d+ [-A-Z,]+ \d+ \d+ \d+ (\d+|-) "[^"]*" ".*" "[^"]*" "[^"]*" "[^"]*"$`),
		columns: "time key status - - size response_time - client - - host",
	},
	{
		name:      "envoy",
		signature: regexp.MustCompile(`^\[[^\]]+\] "[^"]*" \d+ [-A-Z,]+ \S+ \S+ "[^"]*" \d+ \d+ \d+ (\d+|-) "`),
		columns:   "time key status - - - - - size response_time - forwarded - - host - - - - client",
	},
	{
		name: "ingress-nginx", summary: "the Kubernetes ingress-nginx controller",
		signature: regexp.MustCompile(`" \d{3} \d+ ".*" ".*" \d+ [\d.]+ \[[^\]]*\] \[`),
		columns:   "client - - time key status size - - - response_time",
	},
	{
		name: "nginx-proxy-manager", summary: "Nginx Proxy Manager",
		signature: regexp.MustCompile(`\d{3} - [A-Z]+ https? \S+ ".*" \[Client \S+\] \[Length `),
		columns:   "status - method - host key client size",
	},
	{
		name: "akamai", signature: regexp.MustCompile(` \d+ [\d.:a-f]+ \d{3} HTTPS?\S* \S+ [A-Z]+ [^/ ]`),
		columns: "size client status - host method key",
	},

	{
		name: "cloudfront-realtime", summary: "CloudFront's real-time logs", separator: '\t',
		signature: regexp.MustCompile(cloudFront + `([^\t]*\t){29}`),
		columns:   realTimeStart + " - host - - - - - - query - - - - - - - - length",
	},
	{name: "cloudfront-realtime", separator: '\t', signature: regexp.MustCompile(cloudFront), columns: realTimeStart},
	{
		name: "bunny", summary: "bunny.net's access log", separator: '|',
		signature: regexp.MustCompile(`^[A-Z-]+\|\d{3}\|\d{13}\|\d+\|\d+\|[^|]+\|[^|]*\|http`),
		columns:   "cache_status status time size - client - key",
	},
	{
		name: "squid", summary: "Squid's native log", separator: ' ',
		signature: regexp.MustCompile(`^[\d.]+\s+\S+\s+\S+\s+\S*/\d+\s+\S+\s+\S+\s+\S`),
		columns:   "time response_time client status size method key",
	},
	{
		name: "wikimedia", summary: "Wikimedia's upload cache trace", separator: ' ',
		signature: regexp.MustCompile(`^[\d.]+\s+-?\d+\s+[A-Za-z]\S*\s+\d+\s+\S+$`),
		columns:   "time key - size", fits: sizeFollowsKey(1, 3),
	},
	{
		name: "tencent", summary: "Tencent's QQPhoto trace", aliases: []string{"tencent-photo"}, separator: ' ',
		signature: regexp.MustCompile(`^\d{14}\s+\S{20,}\s+\S+\s+\S+\s+\d+(\s+\S+){3}$`),
		columns:   "time key variant size_class size cache_status - response_time",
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
		columns:   "time host volume method key size",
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

// sizeFollowsKey checks a table that starts with a time: the time rises, the key is not
// constant, and the size is the object's. Many tables of numbers have that shape by chance.
func sizeFollowsKey(key, size int) func(*sheet) bool {
	return func(s *sheet) bool {
		b := &binder{sheet: s}
		keys, sizes := s.columns[key], s.columns[size]
		positive := func(cell []byte) bool { return numberIn(cell) > 0 }
		statuses := sizes.mostly(isStatus) && sizes.atLeast(0.5, isSuccess) && len(s.columns) > size+1
		if s.hasMethods() && len(b.statuses()) > 0 {
			return false // an access log
		}
		if sizes.isNumbering() && !keys.isNumbering() && keys.mostly(isInteger) && keys.variety() <= sizes.variety() {
			return false // the two are the other way round
		}
		return progresses(s.columns[0].numbers()) &&
			(keys.variety() > 1 || s.rows < 3 || sizes.variety() == 1 && len(s.columns) == size+1) &&
			sizes.atLeast(0.5, positive) && !b.stability(keys, sizes).fails() && !statuses && !keys.mostly(isAddress)
	}
}

func (s *sheet) hasMethods() bool {
	return slices.ContainsFunc(s.columns, func(c *column) bool {
		return c.mostly(func(cell []byte) bool { return isHTTPMethod(bytes.Trim(cell, `"`)) })
	})
}

// numbersItsRequests checks that the third column is unused, and the last counts the lines.
func numbersItsRequests(s *sheet) bool {
	numbers := s.columns[3].numbers()
	return s.columns[2].variety() == 1 && slices.IsSorted(numbers) &&
		2*s.columns[3].variety() > s.rows && numberIn(s.columns[2].example()) == 0
}

// takeNamedVendor applies the first vendor that has a marker among the columns.
func (b *binder) takeNamedVendor() {
	for _, v := range vendors {
		marked := slices.ContainsFunc(strings.Fields(v.markers), func(marker string) bool {
			return b.find(marker) != nil
		})
		if !marked {
			continue
		}
		b.vendor = v
		for f, names := range v.namedColumns {
			for _, name := range names {
				c := b.find(name)
				usable := c != nil && b.isFree(c) && (c.filled() > 0 || name == names[len(names)-1])
				if name == "none" || usable {
					b.settle(f, c)
				}
			}
		}
		return
	}
}

// namedColumns yields each field of a vendor with names, and those names.
func (v *vendor) namedColumns(yield func(field, []string) bool) {
	for entry := range strings.FieldsSeq(v.columns) {
		name, names, _ := strings.Cut(entry, "=")
		if f, _ := fieldNamed(name); !yield(f, strings.Split(names, ",")) {
			return
		}
	}
}

// bindVendor is for a vendor without names, whose first column is the sheet's at an index.
func (d *detector) bindVendor(s *sheet, v *vendor, first int) (*binding, error) {
	b := d.newBinder(s)
	b.vendor = v
	if err := b.takeUsers(); err != nil {
		return nil, err
	}
	if b.settled[fieldKey] && v.separator != 0 { // the user's key is the whole of it
		b.settle(fieldHost, nil)
		b.settle(fieldVolume, nil)
		b.settle(fieldBlocks, nil)
	}
	for i, name := range slices.Backward(strings.Fields(v.columns)) { // a field's last column is its best
		if f, used := fieldNamed(name); used && first+i >= 0 && first+i < len(s.columns) {
			b.settle(f, s.columns[first+i])
		}
	}
	if b.chosen[fieldKey] == nil {
		return nil, errNoKey
	}
	if v.separator == 0 {
		if err := b.inferTime(); err != nil {
			return nil, err
		}
	}
	return b.binding(), nil
}
