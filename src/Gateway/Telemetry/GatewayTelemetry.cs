using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using Minter.Gateway.Calls;
using Minter.Gateway.Formats;
using Minter.Ledger.Usage;

namespace Minter.Gateway.Telemetry;

/// <summary>
/// Spans in OpenTelemetry's GenAI conventions, metrics and the log. None holds a secret or any text of the caller's,
/// and no metric has a label for each key.
/// </summary>
internal sealed partial class GatewayTelemetry
{
    private const string Name = "Minter.Gateway";

    private static readonly ActivitySource Source = new(Name);

    private readonly ILogger _logger;
    private readonly Counter<double> _spend;
    private readonly Counter<long> _refusals;
    private readonly Histogram<long> _tokens;
    private readonly Histogram<double> _overhead;
    private readonly ConcurrentDictionary<(string Workshop, string Model), long> _queued = new();
    private readonly Histogram<double> _queueWait;

    public GatewayTelemetry(IMeterFactory meters, ILoggerFactory loggers)
    {
        var meter = meters.Create(Name);
        _logger = loggers.CreateLogger(Name);
        _spend = meter.CreateCounter<double>("minter.spend", "{USD}", "What requests were charged.");
        _refusals = meter.CreateCounter<long>(
            "minter.refusals",
            "{request}",
            "Requests that Minter answered with an error of its own."
        );
        _tokens = meter.CreateHistogram<long>(
            "gen_ai.client.token.usage",
            "{token}",
            "Input and output tokens of a request.",
            advice: new() { HistogramBucketBoundaries = [16, 64, 256, 1024, 4096, 16384, 65536, 262144, 1048576] }
        );

        // Observed and not counted, since collection may begin while calls are waiting.
        meter.CreateObservableUpDownCounter(
            "minter.queue.waiting",
            () =>
                _queued.Select(line => new Measurement<long>(line.Value, QueueTags(line.Key.Workshop, line.Key.Model))),
            "{request}",
            "Requests on this node that wait for the provider, money or memory."
        );
        _queueWait = meter.CreateHistogram<double>(
            "minter.queue.wait",
            "s",
            "One wait in the line.",
            advice: new() { HistogramBucketBoundaries = [0.01, 0.1, 0.5, 1, 2, 5, 10, 20, 40, 120] }
        );
        _overhead = meter.CreateHistogram<double>(
            "minter.gateway.overhead",
            "s",
            "From a request's arrival until it is forwarded: reading, bounding and holding.",
            advice: new()
            {
                HistogramBucketBoundaries = [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.05, 0.25, 1, 5, 30],
            }
        );
    }

    public static Activity? StartSpan(GatewayCall call, Format format)
    {
        if (!Source.HasListeners())
        {
            return null;
        }

        // The server's own activity is not exported, so the caller's trace, if any, is the parent.
        var headers = call.Http.Request.Headers;
        var parent = ActivityContext.TryParse(headers.TraceParent, null, isRemote: true, out var context)
            ? context
            : default;
        Activity.Current = null;
        return Source
            .StartActivity(format.Operation, ActivityKind.Client, parent)
            ?.SetTag("gen_ai.operation.name", format.Operation)
            .SetTag("minter.request.id", call.Id);
    }

    public static void Describe(GatewayCall call, Format format, Workshop workshop, ModelOffer model)
    {
        if (call.Span is { } span)
        {
            span.DisplayName = $"{format.Operation} {model.Id}";
            span.SetTag("gen_ai.request.model", model.Id)
                .SetTag("gen_ai.provider.name", workshop.UpstreamOf(model).Preset.Name)
                .SetTag("minter.workshop", workshop.Slug);
        }
    }

    public void Forwarding(Grant grant, TimeSpan overhead)
    {
        if (_overhead.Enabled)
        {
            _overhead.Record(
                overhead.TotalSeconds,
                new KeyValuePair<string, object?>("gen_ai.operation.name", grant.Format.Operation)
            );
        }
    }

    public void Queued(string workshop, string model) =>
        _queued.AddOrUpdate((workshop, model), 1, (_, count) => count + 1);

    public void Dequeued(string workshop, string model, TimeSpan wait)
    {
        _queued.AddOrUpdate((workshop, model), 0, (_, count) => count - 1);
        _queueWait.Record(wait.TotalSeconds, QueueTags(workshop, model));
    }

    public void Refused(GatewayCall call, Refusal refusal)
    {
        _refusals.Add(1, new("minter.workshop", call.Key?.Workshop ?? ""), new("error.type", refusal.Code));
        call.Span?.SetTag("error.type", refusal.Code).SetStatus(ActivityStatusCode.Error);
        LogRefused(
            refusal.Code.StartsWith("upstream_", StringComparison.Ordinal) ? LogLevel.Warning : LogLevel.Debug,
            call.Id,
            call.Key?.Workshop,
            refusal.Status,
            refusal.Code
        );
    }

    public void Settled(GatewayCall call, Grant grant, Charge charge)
    {
        var hold = grant.Hold;
        var outcome = grant.Hold.OutcomeOf(charge);
        var tokens = charge.Tokens;
        var cost = hold.CostOf(charge);
        var level =
            outcome is Outcome.Estimated or Outcome.Overrun or Outcome.Unanswered
            || (outcome == Outcome.Failed && charge.UpstreamStatus > 0)
                ? LogLevel.Warning
                : LogLevel.Debug;
        LogSettled(level, hold.Id, hold.Workshop, hold.Model, outcome, charge.UpstreamStatus, cost, hold.AmountNanos);
        if (call.Span is null && !_spend.Enabled && !_tokens.Enabled)
        {
            return;
        }

        var dollars = (double)Nanos.ToDollars(cost);
        var ending = outcome.ToString().ToLowerInvariant();
        TagList tags =
        [
            new("minter.workshop", hold.Workshop),
            new("gen_ai.request.model", hold.Model),
            new("gen_ai.operation.name", grant.Format.Operation),
            new("gen_ai.provider.name", grant.Target.Upstream.Preset.Name),
        ];
        _spend.Add(dollars, With(tags, "minter.outcome", ending));
        if (tokens.Total > 0)
        {
            _tokens.Record(tokens.Prompt, With(tags, "gen_ai.token.type", "input"));
            _tokens.Record(tokens.Output, With(tags, "gen_ai.token.type", "output"));
        }

        call.Span?.SetTag("server.address", grant.Address.Host)
            .SetTag("gen_ai.request.max_tokens", grant.Request.HasOutputLimit ? grant.OutputLimit : null)
            .SetTag("gen_ai.usage.input_tokens", tokens.Prompt)
            .SetTag("gen_ai.usage.output_tokens", tokens.Output)
            .SetTag("minter.cost_usd", dollars)
            .SetTag("minter.outcome", ending);
        if (charge.UpstreamStatus >= 400)
        {
            call.Span?.SetTag("error.type", $"{charge.UpstreamStatus}").SetStatus(ActivityStatusCode.Error);
        }
    }

    private static TagList QueueTags(string workshop, string model) =>
        [new("minter.workshop", workshop), new("gen_ai.request.model", model)];

    private static TagList With(TagList tags, string name, string value)
    {
        tags.Add(name, value);
        return tags;
    }

    [LoggerMessage(
        EventId = 200,
        Message = "{RequestId} of {Workshop} on {Model} ended {Outcome} with the provider's status {Status}: "
            + "charged {CostNanos} of {HeldNanos} nano-dollars held."
    )]
    private partial void LogSettled(
        LogLevel level,
        string requestId,
        string workshop,
        string model,
        Outcome outcome,
        int status,
        long costNanos,
        long heldNanos
    );

    [LoggerMessage(EventId = 201, Message = "{RequestId} of {Workshop} was answered {Status} {Code}.")]
    private partial void LogRefused(LogLevel level, string requestId, string? workshop, int status, string code);
}
