using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Minter.Tests.Command.Telemetry;

public sealed class TelemetryTests
{
    private const string Prompt = "my-private-prompt";
    private const string Chat = $$"""{"model":"m","messages":[{"role":"user","content":"{{Prompt}}"}]}""";

    [Fact]
    public async Task Spans_metrics_and_logs_arrive_and_hold_no_key_and_no_prompt()
    {
        // Protobuf keeps strings as they are, so names and secrets can be looked for in the bytes.
        ConcurrentDictionary<string, string> received = [];
        await using var collector = await Loopback.ServeAsync(async http =>
        {
            using var body = new StreamReader(http.Request.Body, Encoding.Latin1);
            var text = await body.ReadToEndAsync();
            received.AddOrUpdate(http.Request.Path.Value!, text, (_, before) => before + text);
        });
        await using var lab = await ServedLab.StartAsync(
            ("OTEL_EXPORTER_OTLP_ENDPOINT", collector.Urls.First()),
            ("OTEL_SERVICE_NAME", "lab-gateway"),
            ("OTEL_METRICS_EXPORTER", "otlp,prometheus"),
            ("OTEL_METRIC_EXPORT_INTERVAL", "200"),
            ("OTEL_BSP_SCHEDULE_DELAY", "200"),
            ("OTEL_BLRP_SCHEDULE_DELAY", "200"),
            ("MINTER_LOG_LEVEL", "debug"),
            ("MINTER_LOG_FORMAT", "json")
        );
        var key = await lab.IssueKeyAsync();
        var unknownKey = "mnt_live_" + new string('7', 48);

        await CallInEveryWayAsync(lab, key, unknownKey);

        await ArrivesAsync(
            "/v1/traces",
            "chat m",
            "gen_ai.request.model",
            "gen_ai.usage.output_tokens",
            "minter.cost_usd",
            "model_not_allowed",
            "upstream_account",
            "lab-gateway"
        );
        await ArrivesAsync(
            "/v1/metrics",
            "minter.spend",
            "minter.refusals",
            "gen_ai.client.token.usage",
            "minter.gateway.overhead",
            "minter.workshop.spent_usd",
            "upstream_account"
        );
        await ArrivesAsync("/v1/logs", "CostNanos", "upstream_account");
        var scraped = await lab.Admin.GetStringAsync("/metrics");
        var outcome = await lab.Process.StopAsync();
        Assert.Contains(
            outcome.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!),
            line => (long?)line["State"]!["CostNanos"] == 210_000
        );
        Assert.Matches("""minter_refusals_total\{.*error_type="invalid_api_key".*\} 1""", scraped);
        foreach (
            var secret in new[] { key, unknownKey, TestWorkshop.UpstreamKey, TestMinter.AdminKey, Prompt, "Hello from" }
        )
        {
            Assert.All([.. received.Values, scraped, outcome.Out, outcome.Error], text =>
                Assert.DoesNotContain(secret, text, StringComparison.Ordinal)
            );
        }

        Task ArrivesAsync(string path, params string[] names) =>
            Eventually.TrueAsync(
                () => names.All(name => received.GetValueOrDefault(path, "").Contains(name, StringComparison.Ordinal)),
                $"{path} has {string.Join(", ", names)}"
            );
    }

    [Fact]
    public async Task Prometheus_needs_an_admin_key_and_gets_balances_at_once_and_counts_from_then_on()
    {
        await using var lab = await ServedLab.StartAsync();
        using var attendee = Http.Client(lab.Url, await lab.IssueKeyAsync());
        await attendee.ChatAsync();

        Assert.Equal(HttpStatusCode.Unauthorized, (await Http.Client(lab.Url).GetAsync("/metrics")).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await attendee.GetAsync("/metrics")).StatusCode);
        Assert.Equal(0.00021, await ScrapeAsync("minter_workshop_spent_usd"), precision: 9);

        await attendee.ChatAsync();
        await Http.Client(lab.Url, await lab.IssueKeyAsync()).ChatAsync();

        Assert.Equal(0.00063, await ScrapeAsync("minter_workshop_spent_usd"), precision: 9);
        Assert.Equal(0.00042, await ScrapeAsync("minter_spend_total"), precision: 9);

        lab.Provider.Answer = call =>
            lab.Provider.Calls.Count == 4 ? call.JsonAsync("{}", 429) : call.CompleteChatAsync();
        await attendee.ChatAsync();

        Assert.Equal(
            (0, 1),
            (await ScrapeAsync("minter_queue_waiting"), await ScrapeAsync("minter_queue_wait_seconds_count"))
        );

        // One line for two keys: no label tells them apart.
        async Task<double> ScrapeAsync(string name) =>
            double.Parse(
                (await lab.Admin.GetStringAsync("/metrics"))
                    .Split('\n')
                    .Single(line => line.StartsWith(name + "{", StringComparison.Ordinal))
                    .Split("} ")[1]
                    .Split(' ')[0],
                CultureInfo.InvariantCulture
            );
    }

    private static async Task CallInEveryWayAsync(ServedLab lab, string key, string unknownKey)
    {
        using HttpClient attendee = Http.Client(lab.Url, key),
            stranger = Http.Client(lab.Url, unknownKey);
        Assert.Equal(
            HttpStatusCode.OK,
            (await attendee.PostJsonAsync($"/v1/chat/completions?key={key}", Chat)).StatusCode
        );
        Assert.Equal(HttpStatusCode.OK, (await attendee.ChatAsync(Chat.Insert(1, "\"stream\":true,"))).StatusCode);
        Assert.Equal(
            HttpStatusCode.Forbidden,
            (await attendee.ChatAsync(Chat.Replace("\"m\"", $"\"{Prompt}\"", StringComparison.Ordinal))).StatusCode
        );
        Assert.Equal(HttpStatusCode.BadRequest, (await attendee.ChatAsync(Chat[..^3])).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await stranger.ChatAsync(Chat)).StatusCode);
        await stranger.GetAsync($"/w/{key}?code={key}");

        lab.Provider.Answer = call =>
            call.JsonAsync(
                $$$"""{"error":{"message":"{{{TestWorkshop.UpstreamKey}}} may not ask {{{Prompt}}}"}}""",
                401
            );
        Assert.Equal(HttpStatusCode.BadGateway, (await attendee.ChatAsync(Chat)).StatusCode);
    }

    [Fact]
    public async Task Each_signal_has_its_own_endpoint_headers_and_protocol_and_grpc_arrives()
    {
        ConcurrentDictionary<string, bool> seen = [];
        await using var plain = await Loopback.ServeAsync(CollectAsync);
        await using var grpc = await Loopback.ServeAsync(CollectAsync, HttpProtocols.Http2);
        await using var lab = await ServedLab.StartAsync(
            ("OTEL_EXPORTER_OTLP_ENDPOINT", grpc.Urls.First()),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc"),
            ("OTEL_EXPORTER_OTLP_HEADERS", "team=all"),
            ("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", $"{plain.Urls.First()}/own/spans"),
            ("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL", "http/protobuf"),
            ("OTEL_EXPORTER_OTLP_TRACES_COMPRESSION", "gzip"),
            ("OTEL_EXPORTER_OTLP_METRICS_HEADERS", "team=metrics"),
            ("OTEL_METRIC_EXPORT_INTERVAL", "200"),
            ("OTEL_BSP_SCHEDULE_DELAY", "200"),
            ("OTEL_BLRP_SCHEDULE_DELAY", "200"),
            ("MINTER_LOG_LEVEL", "debug")
        );
        using var attendee = Http.Client(lab.Url, await lab.IssueKeyAsync());
        await attendee.ChatAsync();

        await Eventually.TrueAsync(() => seen.Count >= 3);
        Assert.Equal(
            [
                "/opentelemetry.proto.collector.logs.v1.LogsService/Export application/grpc all",
                "/opentelemetry.proto.collector.metrics.v1.MetricsService/Export application/grpc metrics",
                "/own/spans application/x-protobuf all gzip",
            ],
            seen.Keys.Order(StringComparer.Ordinal)
        );

        async Task CollectAsync(HttpContext http)
        {
            var request = http.Request;
            await request.Body.CopyToAsync(Stream.Null);
            seen[
                $"{request.Path} {request.ContentType} {request.Headers["team"]} {request.Headers.ContentEncoding}".TrimEnd()
            ] = true;
            (http.Response.ContentType, http.Response.Headers["grpc-status"]) = (request.ContentType, "0");
        }
    }
}
