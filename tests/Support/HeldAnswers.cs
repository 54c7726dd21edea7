namespace Minter.Tests.Support;

/// <summary>Has a provider keep its answers back until the test lets them go, oldest first.</summary>
public sealed class HeldAnswers : IDisposable
{
    private readonly SemaphoreSlim _allowed = new(0);
    private readonly FakeProvider _provider;

    /// <param name="isHeld">The others are answered at once.</param>
    public HeldAnswers(FakeProvider provider, Func<FakeCall, bool>? isHeld = null)
    {
        _provider = provider;
        provider.Answer = call =>
            call.CompleteChatAsync(isHeld?.Invoke(call) == false ? null : () => _allowed.WaitAsync());
    }

    public void Release(int count = 1_000_000) => _allowed.Release(count);

    public Task ReachedAsync(int calls) => Eventually.TrueAsync(() => _provider.Calls.Count >= calls);

    public void Dispose() => _allowed.Dispose();
}
