using System.Text.RegularExpressions;

namespace Minter.Ledger.Providers;

internal static partial class Profiles
{
    /// <summary>From replies that users have quoted: can1357/oh-my-pi#8476 and tencentmusic/supersonic#1572.</summary>
    public static ProviderProfile DashScope { get; } =
        new("DashScope")
        {
            Hosts = ["dashscope.aliyuncs.com", "dashscope-intl.aliyuncs.com", "dashscope-us.aliyuncs.com"],

            // Its throttle has the code, and sometimes the words, of OpenAI's empty account.
            Errors = new()
            {
                Kind = error =>
                    error.HasCode("Arrearage") ? ErrorKind.EmptyAccount
                    : error.Status == 429 && error.Says(DashScopeThrottle()) ? ErrorKind.Busy
                    : null,
            },
        };

    [GeneratedRegex("#token-limit|allocated quota exceeded", Words)]
    private static partial Regex DashScopeThrottle();
}
