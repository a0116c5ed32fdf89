package traces

import (
	"strings"
	"testing"
)

// Each list has a cache's words from its documentation, with bars between them.
func TestCachesOwnWords(t *testing.T) {
	for cache, words := range map[string]struct{ hits, misses, neither string }{
		"nginx and bunny": {"HIT|STALE|UPDATING", "MISS|BYPASS|EXPIRED|REVALIDATED", ""},
		"Apache": {
			"cache hit|HIT from remote.example.org",
			"cache miss: attempting entity save|conditional cache hit: entity refreshed|REVALIDATE from localhost|" +
				"conditional cache hit: entity refresh failed|cache invalidated by PUT|INVALIDATE from localhost|" +
				"Cache-Control: private present|Authorization required|Expires header already expired; not cacheable",
			"",
		},
		"Varnish": {"hit|cp1 miss, cp2 hit/5", "miss|pass|pipe|hitmiss|hitpass|hit-for-pass", "synth"},
		"Squid": {
			"TCP_HIT/200|TCP_MEM_HIT:HIER_NONE|TCP_IMS_HIT|TCP_INM_HIT|TCP_OFFLINE_HIT|TCP_CF_HIT|TCP_STALE_HIT|" +
				"TCP_REFRESH_FAIL_OLD/200|TCP_REFRESH_FAIL|TCP_HIT_ABORTED",
			"TCP_MISS/200|TCP_MISS:PARENT_HIT|TCP_REFRESH_UNMODIFIED|TCP_REFRESH_MODIFIED|TCP_REFRESH_FAIL_ERR|" +
				"TCP_REFRESH_IGNORED|TCP_CLIENT_REFRESH_MISS|TCP_SWAPFAIL_MISS|TCP_TUNNEL|TCP_MISS_ABORTED",
			"NONE/000|NONE_NONE|TAG_NONE|TCP_DENIED/403|TCP_REDIRECT",
		},
		"Traffic Server": {
			"TCP_HIT|TCP_REF_FAIL_HIT|hit-fresh",
			"TCP_REFRESH_HIT|TCP_REFRESH_MISS|TCP_CLIENT_REFRESH|TCP_IMS_MISS|TCP_SWAPFAIL|skipped",
			"ERR_CLIENT_ABORT|ERR_CONNECT_FAIL|ERR_UNKNOWN",
		},
		"CloudFront": {
			"Hit|Hit from cloudfront",
			"Miss|RefreshHit|refreshhit|OriginShieldHit|MissGeneratedResponse|RefreshHit from cloudfront",
			"Error|Redirect|LimitExceeded|CapacityExceeded|FunctionGeneratedResponse|LambdaExecutionError|" +
				"ClientCommError|ClientHungUpRequest|Error from cloudfront",
		},
		"Cloudflare": {"hit|stale|updating", "miss|expired|bypass|revalidated|dynamic|ignored", "unknown|NONE/UNKNOWN"},
		"Fastly": {
			"HIT|HIT-STALE|HIT-CLUSTER|HIT-STALE-CLUSTER|HIT-WAIT|MISS, HIT",
			"MISS|MISS-CLUSTER|PASS|HITPASS|HIT-REFRESH|HIT, MISS",
			"NONE|HIT-SYNTH|ERROR|ERROR-LOSTHDR|BG-ERROR-PASS|UPGRADE",
		},
		"Akamai": {
			"TCP_MEM_HIT from a1-2.deploy.example.com (AkamaiGHost/1.0) (-)|TCP_REFRESH_FAIL_HIT|Hit from child",
			"TCP_REFRESH_HIT|TCP_REFRESH_MISS|NotCacheable from child", "TCP_DENIED",
		},
		"Azure": {
			"HIT|TCP_HIT",
			"MISS|REMOTE_HIT|PARTIAL_HIT|CACHE_NOCONFIG|PRIVATE_NOSTORE|CONFIG_NOCACHE|TCP_EXPIRED_HIT|UNCACHEABLE",
			"N/A|NONE",
		},
		"Google": {
			"hit|stale|response_from_cache",
			"revalidated|uncacheable|disabled|response_from_cache_validated|response_sent_by_backend",
			"byte_range_caching",
		},
		"Alibaba": {"HIT|HIT TCP_MEM_HIT dirn:1:2", "MISS|MISS TCP_MISS dirn:-2:-2", ""},
		"RFC 9211": {
			`Edge; hit|"Remote Cache"; hit; ttl=-4|Origin; fwd=miss, Edge;hit=?1|Edge; fwd=uri-miss; collapsed|` +
				`Edge; hit; key="/pass, miss"|Origin; fwd=miss; key=a, Edge; hit`,
			`Edge; fwd=uri-miss; stored|Edge; fwd=stale; fwd-status=304|Origin; hit, Edge; fwd=bypass|` +
				`Edge; fwd=uri-miss; collapsed=?0|Hit Parade; fwd=request; detail="a; hit"`,
			"",
		},
		"Souin": {
			"Souin; hit; ttl=9; key=GET-http-a-/w,miss; detail=DEFAULT|Souin; hit; ttl=-1; key=GET-/; fwd=stale",
			"Souin; fwd=uri-miss; stored; key=GET-http-a-/w,hit", "",
		},
	} {
		for want, list := range map[CacheStatus]string{Hit: words.hits, Miss: words.misses, NoStatus: words.neither} {
			for word := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == '|' }) {
				got, neutral := parseCacheStatus([]byte(word)), isNeutralStatus([]byte(word))
				if got != want || neutral != (want == NoStatus) {
					t.Errorf("%s: %q is %d and neutral is %v, want %d", cache, word, got, neutral, want)
				}
			}
		}
	}
}

func TestOtherWordsAreNoStatuses(t *testing.T) {
	for _, word := range []string{"", "white", "mission", "200", "image/jpeg", "lukewarm from hit.example.org"} {
		if parseCacheStatus([]byte(word)) != NoStatus || isNeutralStatus([]byte(word)) {
			t.Errorf("%q is taken for a status", word)
		}
	}
}

func TestObjectStoresOperations(t *testing.T) {
	in := newInterpreter(new(pass))
	for name := range strings.FieldsSeq("GetObject s3:GetObject get_obj GetBlob REST.GET.OBJECT WEBSITE.GET.OBJECT") {
		if skip := in.screenOperation([]byte(name)); skip != "" || !isOperation([]byte(name)) {
			t.Errorf("%s is not a read: %s", name, skip)
		}
	}
	for name := range strings.FieldsSeq("HeadObject PutObject CopyObject DeleteMultipleObjects ListObjectsV2 " +
		"GetObjectTagging GetBucketLocation UploadPart CompleteMultipartUpload put_obj REST.GET.ACL") {
		if skip := in.screenOperation([]byte(name)); skip != "operation "+name {
			t.Errorf("%s is skipped as %q", name, skip)
		}
	}
}
