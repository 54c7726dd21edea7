namespace Minter.ClaimPortal.Operations.Keys;

/// <summary>Stops a script that has run away from filling the database. Each node counts for itself.</summary>
internal sealed class CreationLimit(TimeProvider time, int keysPerMinute = CreationLimit.DefaultKeysPerMinute)
{
    public const int DefaultKeysPerMinute = 2000;

    private readonly Dictionary<string, (DateTimeOffset EndsAt, int Made)> _minutes = [];

    public void Count(string actor)
    {
        var now = time.GetUtcNow();
        lock (_minutes)
        {
            var (endsAt, made) =
                _minutes.TryGetValue(actor, out var minute) && now < minute.EndsAt && minute.EndsAt <= now.AddMinutes(1)
                    ? minute
                    : (now.AddMinutes(1), 0);
            if (made >= keysPerMinute)
            {
                throw Refused.TooFast(
                    $"An admin key can create {keysPerMinute} keys a minute. Wait, then go on.",
                    retryAfter: endsAt - now
                );
            }

            _minutes[actor] = (endsAt, made + 1);
        }
    }
}
