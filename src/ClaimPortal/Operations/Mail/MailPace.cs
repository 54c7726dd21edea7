namespace Minter.ClaimPortal.Operations.Mail;

/// <summary>
/// The time from one mail to the next. It starts at the server's known limit, grows by a quarter when the server says "later", and
/// shrinks a little with each mail that it takes, so it stays near what the server allows.
/// </summary>
internal sealed class MailPace
{
    private const double LeastLearntSeconds = 0.25;
    private const double MostLearntSeconds = 3;
    private const double FirstRestSeconds = 0.5;
    private const double LeastLoginRestSeconds = 10;
    private const double LongestRestSeconds = 30;

    private readonly double _leastSeconds;
    private double _seconds;

    public MailPace(MailLimits? limits)
    {
        _seconds = 60.0 / limits?.PerMinute ?? 0;
        _leastSeconds = limits is { MayBeFaster: true } ? 0 : _seconds;
    }

    /// <summary>Counts the tries that the server, and not an address, has made fail since it last took a mail.</summary>
    public int FailuresInARow { get; private set; }

    /// <param name="failure">Null for a mail that was sent.</param>
    public TimeSpan WaitAfter(MailFailure? failure)
    {
        if (failure is null)
        {
            FailuresInARow = 0;
            _seconds = Math.Max(_leastSeconds, _seconds * 0.99);
        }

        if (failure is null or { Fault: MailFault.Address or MailFault.Refused })
        {
            return TimeSpan.FromSeconds(_seconds);
        }

        // Only the first refusal tells of the pace. More in a row are an outage, or a limit for the day.
        if (failure.Fault == MailFault.Busy && FailuresInARow == 0)
        {
            _seconds = Math.Clamp(_seconds * 1.25, LeastLearntSeconds, MostLearntSeconds);
        }

        var least = failure.Fault == MailFault.Login ? LeastLoginRestSeconds : _seconds;
        var rest = FirstRestSeconds * Math.Pow(2, FailuresInARow++);
        return TimeSpan.FromSeconds(Math.Clamp(rest, least, LongestRestSeconds));
    }
}
