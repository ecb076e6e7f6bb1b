using Microsoft.Extensions.DependencyInjection;
using Quartz;

namespace EegSearch.Coordinator.Housekeeping;

internal static class HousekeepingSchedule
{
    public static void AddHousekeeping(this IServiceCollection services)
    {
        services.AddSingleton<LeaseGrace>();
        services.AddQuartz(quartz =>
        {
            // Several coordinators can share a process, and a scheduler's name must be its own.
            quartz.ConfigureScheduler(scheduler =>
                scheduler.InstanceName = $"housekeeping-{Guid.NewGuid():N}"
            );
            quartz.ScheduleJob<RequeueExpiredLeases>(trigger =>
                trigger.WithSimpleSchedule(TimeSpan.FromSeconds(1))
            );
            quartz.ScheduleJob<NoticeOthersChanges>(trigger =>
                trigger.WithSimpleSchedule(TimeSpan.FromSeconds(1))
            );
            quartz.ScheduleJob<CollectBlobs>(trigger => trigger.WithSimpleSchedule(TimeSpan.FromMinutes(10)));
        });
        services.AddQuartzHostedService(hosted => hosted.WaitForJobsToComplete = true);
    }
}
