using System.Globalization;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Api;

internal static class Labs
{
    /// <summary>Adds the model <c>n</c>, at twice the prices of <c>m</c>.</summary>
    public static Workshop WithTwoModels(Workshop workshop) =>
        workshop with
        {
            Models = [TestWorkshop.M, TestWorkshop.Model("n", 2, 20)],
        };

    public static void AddOtherWorkshop(this TestMinter minter) =>
        minter.Workshop = minter.Workshop with { Slug = "other", Name = "Other" };

    public static DateTimeOffset At(string moment) => DateTimeOffset.Parse(moment, CultureInfo.InvariantCulture);

    /// <summary>Starts a call, and returns once it is at the provider. What it gives lets the call finish.</summary>
    public static async Task<Func<Task<Reply>>> StartSlowCallAsync(this TestMinter minter, string secret)
    {
        var (arrived, release) = (
            new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously),
            new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
        );
        minter.Provider.Answer = call =>
            call.CompleteChatAsync(() => arrived.TrySetResult() ? release.Task : Task.CompletedTask);
        var running = minter.ChatAsync(secret);
        Assert.Same(arrived.Task, await Task.WhenAny(arrived.Task, running));
        return () =>
        {
            release.SetResult();
            return running;
        };
    }
}
