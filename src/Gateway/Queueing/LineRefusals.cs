using System.Globalization;
using Minter.Ledger.ProviderLoad;

namespace Minter.Gateway.Queueing;

/// <summary>Words why a call cannot wait, or can wait no longer. Those about money are the ledger's verdicts.</summary>
internal static class LineRefusals
{
    public static Refusal OfChangedFields { get; } =
        TryAgain(
            "The provider was busy, and meanwhile the organizer changed which fields are passed on. Nothing was charged. Send it again.",
            default
        );

    public static Refusal OfFullKey(int most) =>
        TryAgain(
            string.Create(
                CultureInfo.InvariantCulture,
                $"This key already has {most:N0} calls waiting, which is the most that it may. "
            ) + "Send the batch in smaller parts.",
            TimeSpan.FromSeconds(5)
        );

    public static Refusal OfFullNode(int most) =>
        TryAgain(
            string.Create(
                CultureInfo.InvariantCulture,
                $"Minter is near the {most:N0} calls that it can keep running or waiting. "
            ) + "Send fewer at once, or try again in a few seconds.",
            TimeSpan.FromSeconds(5)
        );

    public static Refusal OfOverdue(Ticket ticket) =>
        ticket switch
        {
            { Line.IsStopping: true } => TryAgain(
                "Minter is stopping, and this call was still waiting. Try again in a moment.",
                default
            ),
            { Reason: WaitReason.Memory } => TryAgain(
                "Too many large requests are being uploaded or waiting at once. Try again in a few seconds.",
                TimeSpan.FromSeconds(2)
            ),
            { Reason: WaitReason.OwnCalls } => TryAgain(
                "This key's running calls have its whole share of the provider, and none of them ended in time. "
                    + "Send fewer at once, or ask the organizer to raise `wait_seconds`.",
                default
            ),
            { IsOverStatedRate: true } => TryAgain(
                "The provider's limit for this minute has no room for this call, and one key gets at most four fifths of it. "
                    + "Nothing was charged. Try again later, or ask the organizer to raise `wait_seconds` above 60.",
                ticket.RetryAfter
            ),
            _ => TryAgain(
                "The workshop has more calls than its provider takes just now, and this one's turn did not come in time. "
                    + "Your own key is fine and nothing was charged. Try again. If it goes on, ask the organizer to raise `wait_seconds`.",
                ticket.RetryAfter
            ),
        };

    private static Refusal TryAgain(string message, TimeSpan after) =>
        new(429, RefusalCodes.RateLimitExceeded, message)
        {
            RetryAfter = after.TotalSeconds > 1 ? after : TimeSpan.FromSeconds(1),
        };
}
