using System.Net;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.SignIn;

public sealed class AdminSignInTests
{
    [Fact]
    public async Task Only_the_root_key_signs_in()
    {
        await using var minter = await TestMinter.StartAsync();
        using var visitor = new Visitor(minter.Url);

        Assert.Equal(HttpStatusCode.Forbidden, (await visitor.PressAsync("/admin/sign-in", "Sign in", ("key", "wrong"))).Status);
        Assert.Equal("/admin", (await visitor.PressAsync("/admin/sign-in", "Sign in", ("key", TestMinter.AdminKey))).Path);
        Assert.Contains("You are signed in", (await visitor.OpenAsync("/admin/sign-in")).Text);
        Assert.DoesNotContain(minter.Log.Lines, line => line.StartsWith("Warn", StringComparison.Ordinal) || line.StartsWith("Err", StringComparison.Ordinal));
    }
}
