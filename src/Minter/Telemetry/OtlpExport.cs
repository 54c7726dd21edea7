using System.Globalization;
using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Minter.Commands;
using Minter.Ledger.Networking;
using OpenTelemetry.Exporter;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Minter.Telemetry;

/// <summary>Sends spans, metrics and logs over OTLP where the standard <c>OTEL_*</c> variables ask for it.</summary>
internal static class OtlpExport
{
    private const int GrpcPort = 4317;

    public static void AddOtlpIfAsked(this WebApplicationBuilder builder, Terminal terminal)
    {
        var traces = IsAsked("TRACES", terminal);
        var metrics = IsAsked("METRICS", terminal);
        var logs = IsAsked("LOGS", terminal);
        if (traces || metrics || logs)
        {
            Add(builder, terminal, traces, metrics, logs);
        }
    }

    /// <summary>The values of <c>OTEL_TRACES_EXPORTER</c> or its like; none when the SDK is switched off.</summary>
    public static string[]? Exporters(string signal, Func<string, string?> readVariable) =>
        string.Equals(readVariable("OTEL_SDK_DISABLED"), "true", StringComparison.OrdinalIgnoreCase)
            ? []
            : readVariable($"OTEL_{signal}_EXPORTER")?.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);

    private static bool IsAsked(string signal, Terminal terminal)
    {
        var exporters = Exporters(signal, terminal.Variable);
        if (
            exporters?.FirstOrDefault(name =>
                name is not ("otlp" or "none") && (signal, name) is not ("METRICS", "prometheus")
            ) is
            { } unknown
        )
        {
            terminal.Error.WriteLine(
                $"minter: OTEL_{signal}_EXPORTER names \"{unknown}\", which Minter does not have. It has otlp, and prometheus for metrics."
            );
        }

        return Endpoint(signal, terminal) is var endpoint && (exporters?.Contains("otlp") ?? endpoint is not null);
    }

    private static Uri? Endpoint(string signal, Terminal terminal) =>
        VariableFor(signal, "ENDPOINT", terminal) switch
        {
            null => null,
            var name
                when Uri.TryCreate(terminal.Variable(name), UriKind.Absolute, out var url)
                    && url.Scheme is "http" or "https" => url,
            var name => throw new CommandException($"{name} is not an address such as http://localhost:4318."),
        };

    // Never inlined, so that OpenTelemetry's assemblies load only when this runs.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Add(WebApplicationBuilder builder, Terminal terminal, bool traces, bool metrics, bool logs)
    {
        builder.Configuration.AddInMemoryCollection(
            terminal
                .Variables.Keys.Where(name => name.StartsWith("OTEL_", StringComparison.Ordinal))
                .Select(name => KeyValuePair.Create(name, terminal.Variable(name)))
        );
        var telemetry = builder
            .Services.AddOpenTelemetry()
            .ConfigureResource(resource =>
                resource
                    .AddService("minter", serviceVersion: typeof(OtlpExport).Assembly.GetName().Version?.ToString(3))
                    .AddEnvironmentVariableDetector()
            );
        if (traces)
        {
            telemetry.WithTracing(tracing =>
                tracing.AddSource(Signals.Gateway).AddOtlpExporter(exporter => Configure(exporter, "TRACES", terminal))
            );
        }

        if (metrics)
        {
            telemetry.WithMetrics(meters =>
                meters
                    .AddInstrumentation(services => services.GetRequiredService<BalanceGauges>())
                    .AddMeter(Signals.Meters)
                    .AddOtlpExporter(exporter => Configure(exporter, "METRICS", terminal))
            );
        }

        if (logs)
        {
            telemetry.WithLogging(
                logging => logging.AddOtlpExporter(exporter => Configure(exporter, "LOGS", terminal)),
                options => options.IncludeFormattedMessage = true
            );
        }
    }

    // The library reads only the variables that all signals share.
    private static void Configure(OtlpExporterOptions exporter, string signal, Terminal terminal)
    {
        exporter.Protocol = Protocol(signal, terminal);
        exporter.Headers = Own("HEADERS") ?? exporter.Headers;

        // Left alone, the library's own client follows the standard variables for certificates.
        if (
            terminal.ReadOutbound() is var outbound
            && (outbound.Proxy is not null || outbound.Authorities != Authorities.OfSystem)
        )
        {
            exporter.HttpClientFactory = () =>
                new(Handler(outbound)) { Timeout = TimeSpan.FromMilliseconds(exporter.TimeoutMilliseconds) };
        }
        if (Own("ENDPOINT") is not null)
        {
            // An address that is set here gets no path added, as the standard asks of a signal's own.
            exporter.Endpoint = Endpoint(signal, terminal)!;
        }

        if (int.TryParse(Own("TIMEOUT"), CultureInfo.InvariantCulture, out var milliseconds) && milliseconds > 0)
        {
            exporter.TimeoutMilliseconds = milliseconds;
        }

        if (Enum.TryParse<OtlpExportCompression>(Own("COMPRESSION"), ignoreCase: true, out var compression))
        {
            exporter.Compression = compression;
        }

        string? Own(string setting) => terminal.Variable($"OTEL_EXPORTER_OTLP_{signal}_{setting}");
    }

    // The standard's default is HTTP and this library's is gRPC. The wrong one fails in silence, so the port decides.
    private static OtlpExportProtocol Protocol(string signal, Terminal terminal)
    {
        var name = VariableFor(signal, "PROTOCOL", terminal);
        var asked = name is null ? null : terminal.Variable(name)!.Trim().ToLowerInvariant();
        if (asked is not (null or "grpc" or "http/protobuf"))
        {
            terminal.Error.WriteLine($"minter: {name} is passed over. Minter has grpc and http/protobuf.");
        }

        return asked == "grpc" || (asked != "http/protobuf" && Endpoint(signal, terminal)?.Port == GrpcPort)
            ? OtlpExportProtocol.Grpc
            : OtlpExportProtocol.HttpProtobuf;
    }

    /// <summary>The signal's own if it is set, or else the shared one.</summary>
    private static string? VariableFor(string signal, string setting, Terminal terminal) =>
        new[] { $"OTEL_EXPORTER_OTLP_{signal}_{setting}", $"OTEL_EXPORTER_OTLP_{setting}" }.FirstOrDefault(name =>
            terminal.Variable(name) is not null
        );

    /// <summary>A collector may stand behind a redirect, or behind a balancer that keeps to one server by a cookie.</summary>
    private static SocketsHttpHandler Handler(Outbound outbound)
    {
        var handler = outbound.Handler(mayUseSystemProxy: true);
        handler.AllowAutoRedirect = true;
        handler.UseCookies = true;
        return handler;
    }
}
