using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using Minter.Commands;

namespace Minter.Telemetry;

internal static class ConsoleLogs
{
    /// <summary>Logs to standard error, as text or as a JSON object a line.</summary>
    public static void AddMinterConsole(this ILoggingBuilder logging, Terminal terminal)
    {
        // The level is for Minter's own lines alone: below warnings, libraries log addresses with their query strings.
        logging.SetMinimumLevel(LogLevel.Warning).AddFilter("Minter", ReadLevel(terminal));

        // With this category on at any level, ASP.NET Core starts an activity and a scope for every request.
        logging.AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);

        // A failed start is told in one line by the command, without the host's stack trace.
        logging.AddFilter("Microsoft.Extensions.Hosting", LogLevel.Critical);

        _ = terminal.Variable("MINTER_LOG_FORMAT")?.ToLowerInvariant() switch
        {
            null or "text" => logging.AddSimpleConsole(text =>
            {
                text.SingleLine = true;
                text.UseUtcTimestamp = true;
                text.TimestampFormat = "yyyy-MM-ddTHH:mm:ssZ ";
            }),
            "json" => logging.AddJsonConsole(json =>
            {
                json.UseUtcTimestamp = true;
                json.TimestampFormat = "O";
            }),
            var other => throw new CommandException($"MINTER_LOG_FORMAT is \"{other}\". Set it to text or json."),
        };

        // A terminal that nobody reads must not stall requests.
        logging.AddConsole(console =>
        {
            console.LogToStandardErrorThreshold = LogLevel.Trace;
            console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
        });
    }

    private static LogLevel ReadLevel(Terminal terminal) =>
        terminal.Variable("MINTER_LOG_LEVEL")?.ToLowerInvariant() switch
        {
            "debug" => LogLevel.Debug,
            null or "info" or "information" => LogLevel.Information,
            "warn" or "warning" => LogLevel.Warning,
            "error" => LogLevel.Error,
            var other => throw new CommandException(
                $"MINTER_LOG_LEVEL is \"{other}\". Set it to debug, info, warning or error."
            ),
        };
}
